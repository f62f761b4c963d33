# Speed workload G: multicast whose routes hardly repeat.
network: {topology: germany50, wavelengths: 80}
traffic: {load: 200, destinations: {min: 2, max: 10}}
routing: {algorithm: kmtr, k: 4}
run: {requests: 200_000, replications: 10}
