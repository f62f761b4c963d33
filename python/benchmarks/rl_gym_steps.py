"""Measures Optical RL-Gym on the case of `steps.py`.

It needs an environment of its own, with NumPy below 1.24, and reads the network from its input:

    kdrop topology nsfnet --json | python rl_gym_steps.py
"""

import itertools
import json
import sys
import time
from typing import Any

import networkx as nx
from optical_rl_gym.envs.rwa_env import RWAEnv
from optical_rl_gym.utils import Path

ROUTES = 3
WAVELENGTHS = 80
LOAD = 450
WARM_UP = 3_000
STEPS = 20_000


def topology(links: list[dict[str, Any]]) -> "nx.Graph[str]":
    """The graph with the attributes that the environment expects."""
    graph: nx.Graph[str] = nx.Graph(name="nsfnet", k_paths=ROUTES, ksp={})
    for index, link in enumerate(links):
        graph.add_edge(link["from"], link["to"], length=link["length"], index=index, id=index)
    graph.graph["node_indices"] = list(graph)
    for index, node in enumerate(graph):
        graph.nodes[node]["index"] = index
    numbers = itertools.count()
    for source, destination in itertools.permutations(graph, 2):
        paths = nx.shortest_simple_paths(graph, source, destination, "length")
        graph.graph["ksp"][source, destination] = [
            Path(next(numbers), nodes, len(nodes) - 1, nx.path_weight(graph, nodes, "length"))
            for nodes in itertools.islice(paths, ROUTES)
        ]
    return graph


def first_fit(environment: Any) -> bool:
    """Takes the lowest wavelength on the first route that has one. Says whether it did."""
    service = environment.current_service
    graph = environment.topology
    spectrum = graph.graph["available_wavelengths"]
    action = [ROUTES, WAVELENGTHS]
    for at, path in enumerate(graph.graph["ksp"][service.source, service.destination]):
        rows = [graph[tail][head]["index"] for tail, head in itertools.pairwise(path.node_list)]
        free = spectrum[rows].all(axis=0)
        wavelength = free.argmax()
        if free[wavelength]:
            action = [at, wavelength]
            break
    environment.step(action)
    return bool(service.accepted)


def main() -> None:
    """Prints a row like those of `steps.py`."""
    environment = RWAEnv(
        topology=topology(json.load(sys.stdin)["links"]),
        load=LOAD,
        num_spectrum_resources=WAVELENGTHS,
        seed=1,
    )
    for _ in range(WARM_UP):
        first_fit(environment)
    start = time.process_time()
    accepted = sum(first_fit(environment) for _ in range(STEPS))
    rate = STEPS / (time.process_time() - start)
    print(
        f"{'Optical RL-Gym':24} {rate:11,.0f} steps a second, blocking {1 - accepted / STEPS:.4f}"
    )


if __name__ == "__main__":
    main()
