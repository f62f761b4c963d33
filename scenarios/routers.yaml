# Blocking against load on NSFNET for four routers.
network:
  topology: nsfnet
  wavelengths: 32
traffic:
  load: {from: 30, to: 140, step: 10}
  destinations: {min: 2, max: 8}
routing:
  algorithm: [lightpaths, kmtr, optimal, adaptive]
  k: 4
run:
  requests: 20_000
