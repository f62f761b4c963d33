name: format-1
network: {topology: {ring: 5}, wavelengths: 4}
traffic: {load: 6, destinations: {min: 1, max: 4}}
routing: {algorithm: [kmtr, adaptive], k: 3}
run: {requests: 1000, replications: 3, samples: 5}
