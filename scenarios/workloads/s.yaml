# Speed workload S: unicast on a flexible grid.
network: {topology: nsfnet, slots: 320}
traffic: {load: 220, bitrate: {weights: {100: 1, 200: 1, 400: 1}}}
routing: {algorithm: lightpaths, paths: 3}
run: {requests: 500_000, replications: 10}
