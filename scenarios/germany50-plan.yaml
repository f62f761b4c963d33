# For `kdrop plan`: the wavelengths that germany50 needs as its load grows, by k and by router.
network:
  topology: germany50
traffic:
  load: [25, 50, 75, 100]
  destinations: {min: 2, max: 8}
routing:
  algorithm: [kmtr, adaptive]
  k: [1, 2, 4, 8]
plan:
  find: wavelengths
  target_blocking: 0.01
run:
  requests: 3_000
  max_requests: 50_000
