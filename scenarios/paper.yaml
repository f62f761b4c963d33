# For `kdrop study`: the paper's comparison. Its eight figures are slices of this sweep.
network:
  topology:
    - nsfnet
    - {waxman: {nodes: 100, mean_degree: 6.83, seed: 1}}
traffic:
  destinations: {from: 2, to: 13}
routing:
  algorithm: [kmtr, kmpr, lightpaths, steiner]
  k: {from: 1, to: 8}
run:
  requests: 2_000
