# The other files here come from: kdrop run outputs/example/scenario.yaml
name: example
network: {topology: nsfnet, wavelengths: 32}
traffic: {load: [45, 55, 65], destinations: {min: 2, max: 8}}
run: {requests: 20_000, replications: 5, samples: 20}
