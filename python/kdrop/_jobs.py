"""`run`, `plan` and `study`."""

from __future__ import annotations

import numbers
import os
import tempfile
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

from kdrop._errors import refusal
from kdrop._progress import Line, Progress
from kdrop._results import Results, read_plots
from kdrop._routers import Routers, defined
from kdrop._source import Overrides, Scenario, Source

Place: TypeAlias = str | os.PathLike[str]
Listener: TypeAlias = bool | Callable[[Progress], object]


def run(
    scenario: Scenario,
    *,
    out: Place | None = None,
    overrides: Overrides | None = None,
    routers: Routers | None = None,
    threads: int | None = None,
    fresh: bool = False,
    progress: Listener = True,
    events: Place | None = None,
) -> Results:
    """Simulates every point of a scenario, as `kdrop run` does.

    Other threads go on meanwhile, and Ctrl-C stops the work.

    Args:
        scenario: A file, or a dict with the same keys. Graphs, DataFrames and arrays may stand in
            place of the files that it names.
        out: A folder for the tables, the plots and the report. Results are stored there as they
            finish, and reused. Without it, nothing is left on the disk.
        overrides: As `--set`: `{"traffic.load": [40, 50]}`. None removes a key.
        routers: Functions of your own, or `Router`s, by the names that `routing.algorithm` uses.
        threads: By default one for each CPU, but one in all with `routers`, which need the GIL.
        fresh: Whether to recompute results that are already stored.
        progress: Whether to show progress, or a function that gets each `Progress`.
        events: A file for the log of the first replication, as `--events`.

    Raises:
        InputError: The scenario or one of its files is wrong.
        RouteError: One of `routers` broke the model. Its own exceptions arrive as they are.
    """
    work = Work("run", out, routers, threads, fresh, progress, events)
    return work.do(Source(scenario, overrides))


def plan(
    scenario: Scenario,
    *,
    out: Place | None = None,
    overrides: Overrides | None = None,
    routers: Routers | None = None,
    threads: int | None = None,
    fresh: bool = False,
    progress: Listener = True,
) -> Results:
    """Answers the scenario's `plan` section, as `kdrop plan` does. See `run` for the arguments."""
    return Work("plan", out, routers, threads, fresh, progress).do(Source(scenario, overrides))


def study(
    scenario: Scenario,
    *,
    out: Place | None = None,
    overrides: Overrides | None = None,
    routers: Routers | None = None,
    threads: int | None = None,
    fresh: bool = False,
    progress: Listener = True,
) -> Results:
    """Routes requests on an empty network, as `kdrop study` does. See `run` for the arguments."""
    return Work("study", out, routers, threads, fresh, progress).do(Source(scenario, overrides))


def whole(name: str, value: Any, least: int = 0, most: int = 2**64 - 1) -> int:
    """Checks an argument that is a whole number."""
    if not isinstance(value, numbers.Integral) or not least <= int(value) <= most:
        raise refusal(f"`{name}` cannot be {value!r}", f"use a whole number from {least} to {most}")
    return int(value)


@dataclass(frozen=True)
class Work:
    """A job, and how to go about it."""

    job: str
    out: Place | None
    routers: Routers | None
    threads: int | None
    fresh: bool
    progress: Listener
    events: Place | None = None

    def do(self, source: Source) -> Results:
        """Does the job, and gives its warnings."""
        threads = self._threads()
        scenario = source.load(self.job, defined(self.routers))
        early = scenario.warnings()
        source.warn(early)
        line = Line()

        def listen(**fields: Any) -> None:
            if callable(self.progress):
                self.progress(Progress(**fields))
            elif self.progress:
                line.show(Progress(**fields))

        with ExitStack() as stack:
            stack.callback(line.clear)
            stack.enter_context(source.wording())
            # The plots are drawn from the files of an output folder.
            out = self.out or stack.enter_context(tempfile.TemporaryDirectory(prefix="kdrop-"))
            tables = scenario.execute(out, threads, bool(self.fresh), self.events, listen)
            plots = read_plots(Path(out), self.job)
        warnings = list(dict.fromkeys(early + tables.warnings()))
        source.warn(warning for warning in warnings if warning not in early)
        return Results(scenario.name(), tables, plots, list(map(source.reworded, warnings)))

    def _threads(self) -> int | None:
        if self.threads is not None:
            return whole("threads", self.threads, 1, 4096)
        return 1 if self.routers else None
