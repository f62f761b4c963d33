# Blocking against load for multicast on NSFNET: the paper's k-MTR beside plain lightpaths.
network:
  topology: nsfnet
  wavelengths: 32
traffic:
  load: {from: 30, to: 80, step: 10}
  destinations: {min: 2, max: 8}
routing:
  algorithm: [kmtr, lightpaths]
  k: 4
assignment: [first-fit, algorithm-c]
run:
  requests: 100_000
  replications: 10
