# Speed workload M: multicast whose routes repeat.
network: {topology: nsfnet, wavelengths: 32}
traffic: {load: 50, destinations: {min: 2, max: 8}}
routing: {algorithm: kmtr, k: 4}
run: {requests: 2_000_000, replications: 10}
