"""Graphs, DataFrames and arrays as the text of files, which kdrop reads as it does any other."""

from __future__ import annotations

import csv
import json
import math
import numbers
from collections.abc import Callable, Mapping
from functools import partial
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


def is_sparse(value: object) -> bool:
    """Whether `value` is one of SciPy's sparse matrices or arrays."""
    return hasattr(value, "toarray") and hasattr(value, "nnz")


def table(value: Any, is_node: Callable[[object], bool] | None) -> str:
    """A DataFrame, a Series, an array, a sparse matrix or a list of rows as CSV.

    `is_node` is for a table of traffic, where a tuple that is no node lists destinations.
    """
    import pandas as pd

    try:
        frame = pd.DataFrame(value.toarray() if is_sparse(value) else value)
    except ValueError as error:
        raise refusal(f"this is no table: {error}", "give rows and columns") from None
    has_headings = not frame.columns.equals(pd.RangeIndex(frame.shape[1]))
    has_row_labels = not frame.index.equals(pd.RangeIndex(frame.shape[0]))
    # Sorting or filtering a list leaves its rows' old numbers behind, which label nothing.
    if _has_row_numbers(frame) and not _is_square(frame):
        has_row_labels = False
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
    columns = [frame.iloc[:, at] for at in range(frame.shape[1])]
    # A source is one node, so where nodes are tuples, two columns have them.
    if is_node is None:
        is_node = _is_any
    elif sum(map(_has_tuples, columns)) > 1:
        is_node = partial(_is_flat_or, is_node)
    cells = pd.DataFrame({at: _cells(column, is_node) for at, column in enumerate(columns)})
    # Quotes keep a name that begins with `#` from being a comment.
    return cells.to_csv(
        header=headings or False,
        index=False,
        na_rep="-" if is_bare else "",
        quoting=csv.QUOTE_NONNUMERIC,
    )


def _has_row_numbers(frame: pd.DataFrame) -> bool:
    return frame.index.name is None and frame.index.dtype.kind in "iu"


def _is_square(frame: pd.DataFrame) -> bool:
    """Whether both axes are labeled with nodes, as opposed to headings over a list."""
    if frame.shape[0] > 5000 or frame.columns.empty:
        return False
    rows, columns = (list(map(name_of, axis)) for axis in (frame.index, frame.columns))
    if not _has_row_numbers(frame):
        return frame.columns.name is not None or not set(columns).isdisjoint(rows)
    # Whole numbers at the left are nodes only if those along the top are too.
    if not all(name.lstrip("-").isdigit() for name in columns):
        return False
    if frame.columns.name is not None:
        return True
    if columns != [str(at) for at in range(len(columns))]:
        return not set(columns).isdisjoint(rows)
    if not set(rows) <= set(columns) or any(kind.kind == "O" for kind in frame.dtypes):
        return False
    # Up to four columns may be a list of links or requests. A square has an empty diagonal.
    diagonal = [frame.iloc[at, int(name)] for at, name in enumerate(rows)]
    return len(columns) > 4 or all(name_of(cell) in ("0", "nan", "False") for cell in diagonal)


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


def _has_tuples(column: pd.Series[Any]) -> bool:
    return column.dtype.kind == "O" and any(isinstance(cell, tuple) for cell in column)


def _is_any(_: object) -> bool:
    return True


def _is_flat_or(is_node: Callable[[object], bool], value: Any) -> bool:
    return not any(isinstance(part, tuple) for part in value) or is_node(value)


def _cells(column: pd.Series[Any], is_node: Callable[[object], bool]) -> pd.Series[Any]:
    import pandas as pd

    column = column.reset_index(drop=True)
    if isinstance(column.dtype, pd.SparseDtype):
        column = pd.Series(column.to_numpy())
    if column.dtype.kind == "b":
        return column.astype("Int64")
    if column.dtype.kind == "O":
        return column.astype(object).map(lambda cell: _cell(cell, is_node), na_action="ignore")
    return column


def _cell(value: Any, is_node: Callable[[object], bool]) -> str:
    """A list in a cell is a request's destinations, and so is a tuple that is no node."""
    import numpy as np

    is_list = isinstance(value, tuple) and not is_node(value)
    if is_list or isinstance(value, list | set | frozenset | np.ndarray):
        return "|".join(map(name_of, value))
    return name_of(value)
