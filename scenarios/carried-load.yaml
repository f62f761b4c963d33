# For `kdrop plan`: the load that each built-in network carries at a blocking of 0.001, by router.
network:
  topology: [nsfnet, germany50, cost266, janos-us]
  wavelengths: 32
  cost: hops
traffic:
  destinations: {min: 2, max: 8}
routing:
  algorithm: [kmtr, adaptive]
  k: 4
plan:
  find: load
  target_blocking: 0.001
run:
  requests: 20_000
  max_requests: 1_000_000
