import copy
import itertools
import json
import os
import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pytest

import kdrop
from kdrop import Simulation, Tree

Scenario = dict[str, Any]

FLEXIBLE = {"network.wavelengths": None, "network.slots": 70, "traffic.bitrate": 400}
VARIANTS = [
    {"assignment": "random-fit"},
    FLEXIBLE,
    {"network.conversion": "full", "routing.algorithm": "kmpr"},
    {"routing.algorithm": "adaptive"},
    {"failures": {"mtbf": 10, "mttr": 0.5, "recovery": "restoration"}},
    {"network.topology": nx.petersen_graph(), "traffic.matrix": np.arange(100).reshape(10, 10)},
]


def wander(simulation: Simulation, seed: int, steps: int) -> list[Any]:
    """Decides at random in every way, and gives all that was seen."""
    chance = random.Random(seed)
    seen = []
    for _ in range(steps):
        routes = simulation.candidates(3)
        way = chance.randrange(5) if routes else 0
        if way == 0:
            simulation.serve()
        elif way == 1:
            simulation.reject()
        elif way == 2:
            simulation.serve_on(chance.choice(routes))
        elif way == 3:
            simulation.serve_on(list(chance.choice(routes)))
        else:
            simulation.serve_on(routes[-1], [chance.randrange(4) for _ in routes[-1]])
        seen.append([simulation.time, simulation.last_trees, simulation.free.tobytes()])
    return seen


def test_steps_give_the_numbers_of_a_run(scenario: Scenario) -> None:
    replications = kdrop.run(scenario).table("replications")
    simulation = Simulation(scenario, replication=1, warm_up=True)
    accepted = sum(simulation.serve() for _ in range(200))
    assert simulation.requests == 200
    assert simulation.blocked == 200 - accepted == replications["blocked"][1] > 0


def test_first_fit_from_python_decides_as_lightpaths_does(scenario: Scenario) -> None:
    unicast = {"traffic": {"load": 70}, "routing": {"algorithm": "lightpaths", "paths": 3}}
    mine = Simulation(scenario, overrides=unicast)
    theirs = mine.copy()
    for _ in range(300):
        fitting = [route for route in mine.candidates(3) if mine.free_on(route).any()]
        if fitting:
            assert mine.serve_on(fitting[0], mine.free[fitting[0].fibers].all(axis=0).argmax())
        else:
            mine.reject()
        theirs.serve()
        assert mine.last_trees == theirs.last_trees
    assert mine.blocked > 0


def test_unicast_candidates_are_the_shortest_paths(scenario: Scenario) -> None:
    simulation = Simulation(scenario, overrides={"traffic.destinations": 1})
    graph = simulation.graph
    for _ in range(20):
        request = simulation.request
        assert request is not None
        paths = nx.shortest_simple_paths(graph, request.source, request.destinations[0], "cost")
        costs = [nx.path_weight(graph, path, "cost") for path in itertools.islice(paths, 4)]
        assert [route.cost for route in simulation.candidates(4)] == pytest.approx(costs)
        simulation.serve()


def test_multicast_candidates_differ_and_begin_with_the_routers(scenario: Scenario) -> None:
    simulation = Simulation(scenario, overrides={"traffic": {"load": 0.01, "destinations": 4}})
    for _ in range(20):
        routes = simulation.candidates(4)
        assert len({frozenset(frozenset(tree.links) for tree in route) for route in routes}) == 4
        assert all(simulation.copy().serve_on(list(route)) for route in routes)
        assert simulation.serve()
        assert [tree.links for tree in simulation.last_trees] == [tree.links for tree in routes[0]]


def test_the_search_for_candidates_ends_when_it_finds_no_more() -> None:
    # There are three trees from 0 to 1 and 2: one way round, the other way, and both.
    groups = [{"source": 0, "destinations": [1, 2]}]
    network = {"topology": nx.cycle_graph(4), "wavelengths": 1}
    simulation = Simulation({"network": network, "traffic": {"load": 1, "groups": groups}})
    assert [route.cost for route in simulation.candidates(50)] in ([2, 3], [2, 3, 3])


def test_the_array_has_just_the_slots_that_no_tree_holds(scenario: Scenario) -> None:
    simulation = Simulation(scenario, overrides={**FLEXIBLE, "traffic.load": 1e6})
    expected = np.ones((42, 70), bool)
    for _ in range(40):
        request = simulation.request
        assert request is not None
        route = simulation.candidates(1)[0]
        for tree, starts in zip(route, simulation.free_on(route), strict=True):
            branches = simulation.graph.edge_subgraph(tree.links)
            ways = nx.single_source_dijkstra_path_length(branches, request.source, weight="length")
            width = request.slots(max(ways.values()))
            assert width is not None
            common: Any = expected[[branches.edges[link]["fiber"] for link in tree.links]].all(0)
            assert starts.tolist() == [common[at : at + width].sum() == width for at in range(70)]
        simulation.serve()
        for placed in simulation.last_trees:
            for link, first in zip(placed.links, placed.wavelengths, strict=True):
                expected[simulation.graph.edges[link]["fiber"], first : first + placed.slots] = 0
        assert (simulation.free == expected).all()
    assert not expected[:, 64:].all()
    assert simulation.utilization == pytest.approx(1 - expected.mean())


def test_the_graph_and_the_candidates_follow_failures(scenario: Scenario) -> None:
    simulation = Simulation(scenario, overrides={"failures": {"mtbf": 3, "mttr": 0.5}})
    sizes = set()
    for _ in range(100):
        graph = simulation.graph
        sizes.add(graph.number_of_edges())
        for tree in itertools.chain(*simulation.candidates()):
            assert all(graph.has_edge(*link) for link in tree.links)
        simulation.serve()
    assert len(sizes) > 2


@pytest.mark.parametrize("keys", VARIANTS)
def test_copies_and_pickles_go_on_exactly(keys: Any, scenario: Scenario) -> None:
    simulation = Simulation(scenario, replication=3, warm_up=True, overrides=keys)
    wander(simulation, 1, 60)
    simulation = simulation.fork(2**63)
    wander(simulation, 2, 60)
    twins = [copy.copy(simulation), copy.deepcopy(simulation)]
    twins.append(pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(simulation)))))
    future = wander(simulation, 3, 40)
    for twin in twins:
        assert wander(twin, 3, 40) == future


def test_a_long_pickle_outlives_its_scenario_file(scenario: Scenario) -> None:
    Path("case.yaml").write_text(json.dumps(scenario))
    simulation = Simulation("case.yaml")
    wander(simulation, 1, 1000)
    pickled = pickle.dumps(simulation)
    os.remove("case.yaml")
    assert wander(pickle.loads(pickled), 2, 20) == wander(simulation, 2, 20)


def test_a_pickle_whose_files_have_changed_is_refused(scenario: Scenario) -> None:
    Path("net.csv").write_text("from,to,length\nA,B,1\nB,C,1\n")
    keys = {"network.topology": "net.csv", "traffic.destinations": 1}
    pickled = pickle.dumps(Simulation(scenario, overrides=keys))
    Path("net.csv").write_text("from,to,length\nA,B,1\nB,C,2\n")
    with pytest.raises(kdrop.InputError, match="does not repeat"):
        pickle.loads(pickled)


def test_forks_part_after_the_waiting_request(scenario: Scenario) -> None:
    simulation = Simulation(scenario)
    forks = [simulation.fork(seed) for seed in [1, 1, 2]]
    assert {fork.time for fork in forks} == {simulation.time}
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(Simulation.serve, forks))
    assert forks[0].time == forks[1].time != forks[2].time


def test_a_refused_route_leaves_the_request_waiting(scenario: Scenario) -> None:
    simulation = Simulation(scenario, overrides={"traffic.destinations": 4})
    stale = simulation.candidates()[0]
    simulation.serve()
    route = simulation.candidates()[0]
    time = simulation.time
    bad: list[Any] = [[stale], [Tree([], ["Boulder"])], [route, 4], [route, [0]], [route, 0.5]]
    for arguments in bad:
        with pytest.raises(kdrop.RouteError):
            simulation.serve_on(*arguments)
    assert simulation.time == time
    assert pickle.loads(pickle.dumps(simulation)).requests == 1
    with pytest.raises(kdrop.InputError, match="no point 1"):
        Simulation(scenario, point=1)


def test_an_agents_request_and_candidates_are_pickled_with_it(scenario: Scenario) -> None:
    simulation = Simulation(scenario, overrides=FLEXIBLE)
    route = simulation.candidates()[1]
    twin, request, kept = pickle.loads(pickle.dumps([simulation, simulation.request, route]))
    assert repr(request) == repr(simulation.request)
    # 400 Gb/s in 16QAM take 8 slots of 12.5 GHz, and a guard.
    assert request.slots(600) == 9
    assert kept.cost == route.cost
    assert twin.serve_on(kept) == simulation.serve_on(route)
    assert twin.last_trees == simulation.last_trees != []
