"""Light-trees, as routers give them and as they are placed."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, SupportsIndex, TypeAlias

from kdrop._errors import RouteError

Node: TypeAlias = Any
"""A node's name, or the node itself if the topology was a NetworkX graph."""


@dataclass(frozen=True, slots=True)
class Tree:
    """A light-tree from a request's source.

    Attributes:
        links: Pairs of nodes, in any order and direction. Branches that lead to no drop are cut.
        drops: The destinations that the tree feeds, at most k.
        wavelength: The wavelength, or the first slot, counting from 0. The request is blocked if
            that is busy. With None, the scenario's `assignment` chooses.
    """

    links: Iterable[tuple[Node, Node]]
    drops: Iterable[Node]
    wavelength: SupportsIndex | None = None

    @classmethod
    def from_paths(
        cls, paths: Iterable[Sequence[Node]], wavelength: SupportsIndex | None = None
    ) -> Tree:
        """Joins paths from the source, each a list of nodes that ends at a drop.

        Where two paths part and meet again, the tree keeps the way of the earlier one.
        """
        links = []
        drops = []
        reached = set()
        for path in paths:
            if isinstance(path, str) or not hasattr(path, "__len__") or len(path) == 0:
                fix = "give a list of paths, each a list of nodes"
                raise RouteError(f"{path!r} is no path\n  fix: {fix}")
            reached.add(path[0])
            for tail, head in pairwise(path):
                if head not in reached:
                    reached.add(head)
                    links.append((tail, head))
            drops.append(path[-1])
        return cls(tuple(links), tuple(drops), wavelength)


@dataclass(frozen=True, slots=True)
class PlacedTree:
    """A light-tree with the wavelengths that it got.

    Attributes:
        links: Pairs of nodes, directed away from the source.
        drops: The destinations that the tree feeds.
        wavelengths: The wavelength, or the first slot, on each link. They differ only under
            conversion.
        slots: The number of adjacent slots: 1 on a fixed grid.
        backup: Whether the tree stands by in case of a cut.
    """

    links: tuple[tuple[Node, Node], ...]
    drops: tuple[Node, ...]
    wavelengths: tuple[int, ...]
    slots: int
    backup: bool


@dataclass(frozen=True, slots=True)
class PickledCandidate:
    """What a `Candidate` is after pickling: the same, apart from its simulation."""

    trees: tuple[Tree, ...]
    cost: float
    fibers: Any

    def __len__(self) -> int:
        return len(self.trees)

    def __iter__(self) -> Iterator[Tree]:
        return iter(self.trees)


Trees: TypeAlias = Iterable[Tree] | Tree | None
"""The trees of one request. None, or no trees, blocks it."""
