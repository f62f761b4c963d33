# A kdrop scenario that reads a workbook. Run it with `kdrop run FILE`.
# `kdrop check FILE` shows how each sheet was read.

network:
  topology: LINKS
  # wavelengths: 16         # on the links that have no number of their own
  # where: {Status: [In service, Planned]}   # counts the planned links too

traffic:
  matrix: DEMANDS
  load: matrix              # the sum of the demands, in Erlang
  # line_rate: 100          # Gb/s a wavelength, if you head the demands `Demand (Gb/s)`

run:
  requests: 100_000         # measured in each replication
  replications: 10
