"""How far the work is, and the line that shows it."""

from __future__ import annotations

import sys
from dataclasses import dataclass
from datetime import timedelta

BAR_WIDTH = 12
# The seconds before the first line on a screen, and in a log.
FIRST_ON_SCREEN = 0.5
FIRST_IN_LOG = 60.0


@dataclass(frozen=True)
class Progress:
    """How far a run, a plan or a study is.

    Attributes:
        stage: `preparing`, `logging`, `simulating` or `writing`.
        done: The finished parts of the work.
        total: The number of those parts.
        part: What one is called: `replication`, `point`, `answer` or `block`.
        requests: The requests served so far, those of warm-ups included.
        trying: The value that a plan last began to try.
        elapsed: The seconds since the work began.
        left: About how many seconds of simulating are left, if that is known.
    """

    stage: str
    done: int
    total: int
    part: str
    requests: int
    trying: str | None
    elapsed: float
    left: float | None

    def __str__(self) -> str:
        elapsed = timedelta(seconds=round(self.elapsed))
        if self.stage != "simulating":
            return f"{elapsed} {self.stage}"
        filled = BAR_WIDTH * min(self.done, self.total) // max(self.total, 1)
        bar = "#" * filled + "-" * (BAR_WIDTH - filled)
        parts = [f"{elapsed} [{bar}] {self.done}/{self.total} {self.part}s"]
        if self.left is not None:
            parts.append(f"about {timedelta(seconds=round(self.left))} left")
        if self.trying is not None:
            parts.append(f"trying {self.trying}")
        return ", ".join([*parts, f"{self.requests:,} requests"])


class Line:
    """Shows progress: in one line on a terminal or in a notebook, and in a log now and then."""

    def __init__(self) -> None:
        self.is_screen = sys.stderr is not None and (
            "ipykernel" in sys.modules or sys.stderr.isatty()
        )
        self.due = FIRST_ON_SCREEN if self.is_screen else FIRST_IN_LOG
        self.width = 0

    def show(self, progress: Progress) -> None:
        """Writes the line, if it is due."""
        if progress.elapsed < self.due:
            return
        text = str(progress)
        if self.is_screen:
            print("\r" + text.ljust(self.width), end="", file=sys.stderr, flush=True)
            self.width = len(text)
            self.due = progress.elapsed + 0.2
        else:
            print(text, file=sys.stderr, flush=True)
            self.due = progress.elapsed * 1.5

    def clear(self) -> None:
        """Takes the line off the screen."""
        if self.width:
            print("\r" + " " * self.width + "\r", end="", file=sys.stderr, flush=True)
