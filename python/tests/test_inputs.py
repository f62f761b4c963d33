from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import kdrop

LINKS = pd.DataFrame({"from": ["A", "B", "A"], "to": ["B", "C", "C"], "length": [1.125, 2, 9]})
SQUARE = np.array([[0, 0, 1], [0, 0, 0], [0, 0, 0]])
LIST = pd.DataFrame({"source": ["A", "B"], "destination": ["C", "A"], "demand": [1.0, 0.0]})


def simulation(topology: Any, **traffic: Any) -> kdrop.Simulation:
    network = {"topology": topology, "wavelengths": 4}
    return kdrop.Simulation({"network": network, "traffic": traffic or {"load": 1}})


def requests(simulation: kdrop.Simulation) -> list[tuple[Any, ...]]:
    found: list[tuple[Any, ...]] = []
    while (request := simulation.request) is not None and len(found) < 30:
        found.append((request.source, *request.destinations))
        simulation.reject()
    return found


@pytest.mark.parametrize(
    "topology",
    [
        LINKS,
        LINKS.set_index(["from", "to"]),
        LINKS.iloc[::-1],
        LINKS.rename_axis(columns="heading").iloc[::-1],
        pd.DataFrame(LINKS.to_numpy()).iloc[::-1],
        pd.DataFrame(LINKS.to_numpy()).iloc[[1, 0]],
        {"links": LINKS},
        nx.from_pandas_edgelist(LINKS, "from", "to", "length"),
        nx.from_pandas_edgelist(LINKS, "from", "to", "length", create_using=nx.MultiDiGraph),
        nx.to_pandas_adjacency(
            nx.from_pandas_edgelist(LINKS, "from", "to", "length"), weight="length"
        ),
    ],
)
def test_each_form_of_a_topology_has_its_lengths(topology: Any) -> None:
    assert kdrop.route({"network": {"topology": topology}}, "A", "C")["cost"][0] == 3.125


@pytest.mark.parametrize(
    "matrix",
    [
        SQUARE,
        SQUARE.tolist(),
        SQUARE.astype(bool),
        sparse.csr_array(SQUARE),
        sparse.dok_matrix(SQUARE),
        pd.DataFrame(SQUARE).astype(pd.SparseDtype(int, 0)),
        pd.DataFrame([["B", "A", 0], ["C", "B", 5], ["A", "C", 1]]).iloc[[2, 0]],
        np.where(SQUARE, 1, np.nan),
        pd.DataFrame(SQUARE, index=list("ABC"), columns=list("ABC")).iloc[::-1],
        LIST,
        LIST.groupby(["source", "destination"])["demand"].sum(),
        LIST.pivot_table(index="source", columns="destination", values="demand"),
        LIST.pivot_table(index="destination", columns="source", values="demand"),
    ],
)
def test_each_form_of_a_matrix_keeps_its_direction(matrix: Any) -> None:
    assert set(requests(simulation(LINKS, load=1, matrix=matrix))) == {("A", "C")}


def test_a_square_of_numbered_nodes_goes_by_its_labels() -> None:
    matrix = pd.DataFrame(SQUARE, index=[2, 0, 1], columns=[2, 0, 1])
    assert set(requests(simulation(nx.path_graph(3), load=1, matrix=matrix))) == {(2, 1)}


def test_a_trace_is_replayed_to_its_end() -> None:
    trace = pd.DataFrame(
        {"time": [1, 2.5], "holding": 1, "source": [0, 2], "destinations": [[1, 2], [0]]}
    )
    replay = simulation(nx.path_graph(3), trace=trace)
    assert requests(replay) == [(0, 1, 2), (2, 0)]
    assert replay.candidates() == ()
    with pytest.raises(kdrop.Error, match="no request left"):
        replay.serve()


def test_a_sorted_list_of_numbered_nodes_is_no_square() -> None:
    demands = pd.DataFrame([[0, 1, 0], [1, 2, 0], [2, 0, 4], [2, 1, 0]]).iloc[[0, 1, 3, 2]]
    assert set(requests(simulation(nx.path_graph(3), load=1, matrix=demands))) == {(2, 0)}


def test_a_tuple_lists_destinations_unless_it_is_a_node() -> None:
    def replayed(graph: Any, source: Any, destinations: Any) -> list[tuple[Any, ...]]:
        trace = pd.DataFrame([{"time": 1, "holding": 1, "from": source, "to": destinations}])
        return requests(simulation(graph, trace=trace))

    assert replayed(LINKS, "A", ("B", "C")) == [("A", "B", "C")]
    assert replayed(nx.path_graph(3), 0, (1, 2)) == [(0, 1, 2)]
    grid = nx.grid_2d_graph(2, 3)
    assert replayed(grid, (0, 0), (1, 2)) == [((0, 0), (1, 2))]
    assert replayed(grid, (0, 0), ((0, 1), (1, 2))) == [((0, 0), (0, 1), (1, 2))]


def test_a_graphs_own_nodes_come_back() -> None:
    grid = nx.grid_2d_graph(2, 3)
    nx.set_node_attributes(grid, "same", "label")
    groups = [{"source": (0, 0), "destinations": [(0, 1), (1, 2)]}]
    grouped = simulation(grid, load=1, groups=groups)
    assert set(grouped.graph) == set(grid)
    assert set(requests(grouped)) == {((0, 0), (0, 1), (1, 2))}
    assert kdrop.route(grid, (0, 0), (1, 2))["cost"][0] == 3
    with pytest.raises(kdrop.InputError, match="same name"):
        simulation(nx.Graph([(1, "1")]))


def test_numpy_numbers_are_numbers(scenario: dict[str, Any]) -> None:
    weights = pd.Series({"Boulder": np.float32(0.1)})
    plain = {"traffic.load": [2.5, 3], "traffic.source_weights": {"Boulder": 0.1}}
    fancy = {
        "traffic.load": np.array([2.5, 3]),
        "traffic.source_weights": weights,
        "network.wavelengths": np.float64(4),
        "routing.k": range(2, 3),
        "run.seed": np.array(1),
    }
    expected = kdrop.run(scenario, overrides=plain).summary
    pd.testing.assert_frame_equal(kdrop.run(scenario, overrides=fancy).summary, expected)


def test_names_stay_names(scenario: dict[str, Any]) -> None:
    names = ["007", "NA", "=1+1", "São Paulo 🌎", 'a "b", c', "#5"]
    ring = nx.cycle_graph(names)
    ring.name = "../my ring"
    matrix = pd.DataFrame(1, index=names, columns=names)
    results = kdrop.run(scenario, overrides={"network.topology": ring, "traffic.matrix": matrix})
    assert set(results.table("links")["from"]) == set(names)
    assert not any("kdrop-" in warning for warning in results.warnings)
    assert set(simulation({"links": list(ring.edges)}).graph) == set(names)


def test_a_bad_graph_is_named_without_a_file() -> None:
    with pytest.raises(kdrop.InputError, match=r"^<graph>: .*-3"):
        simulation(nx.Graph([("A", "B", {"length": -3})]))


def test_a_graph_is_reused_from_the_store_until_it_changes(scenario: dict[str, Any]) -> None:
    ring = scenario["network"]["topology"] = nx.cycle_graph(5)
    assert kdrop.run(scenario, out=Path("out")).reused == 0
    assert kdrop.run(scenario, out="out").computed == 0
    ring.add_edge(0, 2)
    assert kdrop.run(scenario, out="out").reused == 0
