"""Routers of one's own."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

from kdrop._core import Request
from kdrop._errors import refusal
from kdrop._trees import Node, Trees

if TYPE_CHECKING:
    import networkx as nx
    import numpy as np
    from numpy.typing import NDArray

Function: TypeAlias = Callable[[Request, "nx.DiGraph[Node]", "NDArray[np.bool_]"], Trees]


@dataclass(frozen=True)
class Router:
    """A routing function, with what kdrop may assume about it.

    Attributes:
        function: Gets the `Request`, the links that are up as a `networkx.DiGraph` whose edges have
            `fiber`, `length` and `cost`, and the Boolean array `free[fiber, wavelength]`. Returns
            a list of `Tree`, or None to block the request.
        version: Only with one are the router's results stored in `out` and reused, so change it
            whenever the function changes.
        fixed: Whether the trees depend on the graph, the request's nodes and k alone, and name no
            wavelengths. kdrop then keeps them for requests that come again.
    """

    function: Function
    version: str | None = None
    fixed: bool = False


Routers: TypeAlias = Mapping[str, Function | Router]


def defined(routers: Routers | None) -> dict[str, Router]:
    """Checks the `routers` argument, and makes a `Router` of each bare function."""
    fix = 'write routers={"mine": function}'
    if routers is None:
        return {}
    if not isinstance(routers, Mapping):
        raise refusal("`routers` is no dict", fix)
    found = {}
    for name, given in routers.items():
        router = given if isinstance(given, Router) else Router(given)
        if not isinstance(name, str) or not callable(router.function):
            raise refusal(f"{name!r}: {router.function!r} is not a name with a function", fix)
        version = None if router.version is None else str(router.version)
        found[name] = Router(router.function, version, bool(router.fixed))
    return found
