# Speed workload U: unicast.
network: {topology: nsfnet, wavelengths: 80}
traffic: {load: 600, destinations: 1}
routing: {algorithm: kmtr, k: 4}
run: {requests: 5_000_000, replications: 10}
