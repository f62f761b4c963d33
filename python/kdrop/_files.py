"""Graphs, DataFrames and arrays as the text of files, which kdrop reads as it does any other."""

from __future__ import annotations

import csv
import json
import math
import numbers
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from kdrop._errors import refusal
from kdrop._trees import Node

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd


def name_of(node: Node) -> str:
    """The text that stands for a node or a number. The node (0, 1) of a grid is `0-1`."""
    if isinstance(node, tuple):
        return "-".join(map(name_of, node))
    if isinstance(node, numbers.Real) and not isinstance(node, numbers.Integral):
        number = float(node)
        if number.is_integer() and abs(number) < 1e18:
            return str(int(number))
        if isinstance(node, numbers.Rational):
            return str(number)
    return str(node)


def nodes_by_name(graph: nx.Graph[Node]) -> dict[str, Node]:
    """The graph's nodes, which must have different names."""
    nodes: dict[str, Node] = {}
    for node in graph:
        name = name_of(node)
        if name in nodes:
            cause = f"the graph's nodes {nodes[name]!r} and {node!r} have the same name"
            raise refusal(cause, "rename one with networkx.relabel_nodes")
        nodes[name] = node
    return nodes


def node_link(graph: nx.Graph[Node]) -> str:
    """The graph as node-link JSON. A node is named after itself, whatever label it has."""
    nodes = []
    for node, attributes in graph.nodes(data=True):
        nodes.append({"id": name_of(node), **_attributes(attributes, ("id", "label", "name"))})
    links = []
    for tail, head, attributes in graph.edges(data=True):
        others = _attributes(attributes, ("source", "target", "from", "to"))
        links.append({"source": name_of(tail), "target": name_of(head), **others})
    document = {
        "directed": graph.is_directed(),
        "graph": _attributes(graph.graph, ()),
        "nodes": nodes,
        "links": links,
    }
    return json.dumps(document, ensure_ascii=False)


def _attributes(attributes: Mapping[Any, Any], hidden: tuple[str, ...]) -> dict[str, Any]:
    named = {name_of(key): _attribute(value) for key, value in attributes.items()}
    return {
        key: value
        for key, value in named.items()
        if value is not None and key.lower() not in hidden
    }


def _attribute(value: Any) -> Any:
    import numpy as np

    if isinstance(value, Mapping):
        return _attributes(value, ())
    if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0):
        return [_attribute(item) for item in value]
    if value is None or (isinstance(value, float | np.floating) and math.isnan(value)):
        return None
    return name_of(value)


def table(value: Any) -> str:
    """A DataFrame, a Series, an array or a list of rows as CSV."""
    import pandas as pd

    try:
        frame = pd.DataFrame(value)
    except ValueError as error:
        raise refusal(f"this is no table: {error}", "give rows and columns") from None
    has_headings = not frame.columns.equals(pd.RangeIndex(frame.shape[1]))
    has_row_labels = not frame.index.equals(pd.RangeIndex(frame.shape[0]))
    is_named = frame.index.name is not None or frame.columns.name is not None
    is_bare = not (has_headings or has_row_labels or is_named)
    if is_bare:
        headings = None
    elif _is_square(frame):
        headings = [_corner(frame), *map(name_of, frame.columns)]
        frame = _with_labels(frame, [frame.index.to_flat_index()])
    else:
        levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
        levels = [level for level in levels if _tells_something(level, frame)]
        headings = [str(level.name or "name") for level in levels] + list(map(str, frame.columns))
        frame = _with_labels(frame, levels)
    cells = pd.DataFrame({at: _cells(frame.iloc[:, at]) for at in range(frame.shape[1])})
    # Quotes keep a name that begins with `#` from being a comment.
    return cells.to_csv(
        header=headings or False,
        index=False,
        na_rep="-" if is_bare else "",
        quoting=csv.QUOTE_NONNUMERIC,
    )


def _is_square(frame: pd.DataFrame) -> bool:
    """Whether both axes are labeled with nodes, as opposed to headings over a list."""
    if frame.columns.name is not None:
        return True
    if frame.shape[0] > 5000 or frame.columns.empty:
        return False
    return not set(map(name_of, frame.columns)).isdisjoint(map(name_of, frame.index))


def _corner(frame: pd.DataFrame) -> str:
    """Tells kdrop which axis has the sources: the rows, unless the axes' names say otherwise."""
    names = [frame.index.name, frame.columns.name]
    return " \\ ".join(str(name) for name in names if name is not None) or "from \\ to"


def _tells_something(level: pd.Index[Any], frame: pd.DataFrame) -> bool:
    """Whether a level of the index is more than the rows' numbers, or a copy of a column."""
    if level.name is not None:
        return level.name not in frame.columns
    return level.dtype.kind not in "iu"


def _with_labels(frame: pd.DataFrame, levels: list[pd.Index[Any]]) -> pd.DataFrame:
    import pandas as pd

    labels = [level.to_series().reset_index(drop=True) for level in levels]
    columns = [frame.iloc[:, at].reset_index(drop=True) for at in range(frame.shape[1])]
    return pd.DataFrame(dict(enumerate(labels + columns)))


def _cells(column: pd.Series[Any]) -> pd.Series[Any]:
    column = column.reset_index(drop=True)
    if column.dtype.kind == "b":
        return column.astype("Int64")
    if column.dtype.kind == "O":
        return column.astype(object).map(_cell, na_action="ignore")
    return column


def _cell(value: Any) -> str:
    """A list in a cell is a request's destinations."""
    import numpy as np

    if isinstance(value, list | set | frozenset | np.ndarray):
        return "|".join(map(name_of, value))
    return name_of(value)
