# For `kdrop study`: how far kmtr and refined are above the optimum.
network:
  topology:
    - germany50
    - cost266
    - janos-us
    - {torus: [9, 9]}
    - {waxman: {nodes: 100, mean_degree: 6.83, seed: 2}}
traffic:
  destinations: [10, 16]
routing:
  algorithm: [kmtr, refined, optimal]
  k: [3, 4, 5]
run:
  requests: 250
