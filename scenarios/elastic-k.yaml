# Multicast on a flexible grid: what a larger k gains and costs.
network: {topology: [nsfnet, cost266], slots: 160}
traffic:
  load: [5, 15]
  destinations: {min: 2, max: 8}
  bitrate: {min: 100, max: 400}
routing: {algorithm: [kmtr, adaptive], k: [1, 2, 4, 8]}
run: {requests: 5000}
