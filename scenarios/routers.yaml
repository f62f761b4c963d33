# Blocking against load on NSFNET for four routers.
network:
  topology: nsfnet
  wavelengths: 16
traffic:
  load: [20, 26, 32, 40, 50, 60]
  destinations: {min: 2, max: 8}
routing:
  algorithm: [lightpaths, kmtr, optimal, adaptive]
  k: 4
run:
  requests: 10_000
  estimator: auto
  precision: 0.5
  bound: true
