# A kdrop scenario. Run it with `kdrop run FILE`; `kdrop check FILE` lists its points.
# A list, or {from, to, step}, sweeps a value: every combination is simulated.

network:
  topology: nsfnet          # or germany50, cost266, janos-us, a file, {ring: 12}, {links: [[A, B, 120]]}
  wavelengths: 32           # on each fiber
  fibers: per-direction     # or shared: one fiber for both directions
  cost: length              # or hops
  conversion: none          # or full
  # parallel: 2             # fibers side by side; also transmitters, receivers

traffic:
  load: {from: 40, to: 80, step: 10}   # Erlang, network-wide
  holding_time: 1.0
  destinations: {min: 2, max: 8}       # or a number

routing:
  algorithm: [kmtr, lightpaths]        # also steiner, kmpr, optimal, refined, adaptive
  k: 4                                 # the most drops of a light-tree

assignment: first-fit       # or algorithm-c, random-fit, most-used, least-used, best-fit, last-fit

run:
  requests: 100_000         # measured in each replication
  replications: 10
  seed: 1
  estimator: auto           # uses splitting where blocking is too rare to count
  precision: 0.1            # adds replications until the interval is within 10% of the blocking

# For `kdrop plan FILE`:
# plan:
#   find: wavelengths       # or load, parallel, transmitters, receivers
#   target_blocking: 0.001
