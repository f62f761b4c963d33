"""Measures steps from Python. Build the package in release mode first: `pip install .`."""

import sys
import time
import warnings
from collections.abc import Callable

import networkx as nx
import numpy as np
from numpy.typing import NDArray

import kdrop

SCENARIO = {
    "network": {"topology": "nsfnet", "wavelengths": 80, "fibers": "shared"},
    "traffic": {"load": 450},
}
ROUTES = 3
WARM_UP = 10_000


def first_fit(simulation: kdrop.Simulation) -> None:
    """Takes the lowest wavelength on the first route that has one."""
    for route in simulation.candidates(ROUTES):
        free = simulation.free_on(route)[0]
        wavelength = free.argmax()
        if free[wavelength]:
            simulation.serve_on(route, wavelength)
            return
    simulation.reject()


def first_fit_on_the_array(simulation: kdrop.Simulation) -> None:
    """Decides the same from the whole spectrum."""
    spectrum = simulation.free
    for route in simulation.candidates(ROUTES):
        free = np.logical_and.reduce(spectrum.take(route.fibers, 0))
        wavelength = free.argmax()
        if free[wavelength]:
            simulation.serve_on(route, wavelength)
            return
    simulation.reject()


def shortest(
    request: kdrop.Request, graph: "nx.DiGraph[str]", free: NDArray[np.bool_]
) -> kdrop.Tree:
    """Looks up a path that it has found before."""
    pair = f"{request.source} {request.destinations[0]}"
    if pair not in graph.graph:
        path = nx.dijkstra_path(graph, request.source, request.destinations[0], "length")
        graph.graph[pair] = kdrop.Tree.from_paths([path])
    tree: kdrop.Tree = graph.graph[pair]
    return tree


def report(name: str, steps: int, seconds: float, blocking: float) -> None:
    """Prints a row."""
    print(f"{name:24} {steps / seconds:11,.0f} steps a second, blocking {blocking:.4f}")


def measure(step: Callable[[kdrop.Simulation], object], steps: int) -> None:
    """Times `step` after a warm-up of its own."""
    simulation = kdrop.Simulation(SCENARIO)
    for _ in range(WARM_UP):
        step(simulation)
    blocked = simulation.blocked
    start = time.process_time()
    for _ in range(steps):
        step(simulation)
    seconds = time.process_time() - start
    report(step.__name__, steps, seconds, (simulation.blocked - blocked) / steps)


def measure_router(steps: int) -> None:
    """Times a whole run, with its report."""
    overrides = {
        "routing.algorithm": "mine",
        "run": {"requests": steps, "replications": 1, "warmup": WARM_UP},
    }
    start = time.process_time()
    results = kdrop.run(SCENARIO, overrides=overrides, routers={"mine": shortest}, progress=False)
    seconds = time.process_time() - start
    report("a router in run", steps + WARM_UP, seconds, results.summary["blocking"].iloc[0])


def main() -> None:
    """Takes the number of steps as its argument."""
    warnings.simplefilter("ignore", kdrop.Caveat)
    steps = int(sys.argv[1]) if len(sys.argv) > 1 else 500_000
    measure(first_fit, steps)
    measure(first_fit_on_the_array, steps)
    measure(kdrop.Simulation.serve, steps)
    measure_router(steps)


if __name__ == "__main__":
    main()
