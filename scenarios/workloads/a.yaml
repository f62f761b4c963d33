# Speed workload A: adaptive routing.
network: {topology: nsfnet, wavelengths: 32}
traffic: {load: 100, destinations: {min: 2, max: 8}}
routing: {algorithm: adaptive, k: 4}
run: {requests: 100_000, replications: 10}
