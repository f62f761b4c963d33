# The worked study of docs/planning.md: which links of an invented backbone need more fibers?
network:
  topology: backbone.xlsx#Links
  nodes: backbone.xlsx#Sites
  wavelengths: 40
traffic:
  matrix: backbone.xlsx#Demands
  load: matrix
  destinations: {min: 1, max: 3}
plan:
  find: parallel
  minimize: length
  target_blocking: 0.01
