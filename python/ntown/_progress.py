"""How far a run has come, for a callback or for the eye."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

from . import _native
from ._results import exact_cost

# Where a line cannot be rewritten, lines come at ever longer intervals, between these seconds.
SHORTEST_INTERVAL = 2
LONGEST_INTERVAL = 30


@dataclass(frozen=True)
class Status:
    """How far a run has come. Nothing in it is a result."""

    state: str
    """One of running, paused, finished, failed and cancelled."""
    detail: str
    """Why it waits or has failed. Otherwise it is empty."""
    sizes: int
    settled: int
    """How many of the sizes are proven."""
    n: int | None
    """The size under way, if it takes long enough to be seen."""
    best: int | Fraction | None
    """The least cost that has been found for that size."""
    lower_bound: int | Fraction | None

    def __str__(self) -> str:
        parts = [f"{self.settled:,} of {self.sizes:,} sizes settled"]
        if self.state != "running":
            parts.append(self.state)
        if self.detail:
            parts.append(self.detail)
        if self.n is not None:
            parts.append(f"n = {self.n:,}")
        if self.best is not None:
            parts.append(f"best so far {_number(self.best)}")
        if self.lower_bound is not None:
            parts.append(f"lower bound {_number(self.lower_bound)}")
        return ", ".join(parts)


Progress: TypeAlias = bool | Callable[[Status], object] | None


def status(fields: _native.Status, spec: _native.Spec) -> Status:
    def cost(x3: int | None) -> int | Fraction | None:
        return None if x3 is None else exact_cost(x3, spec.objectives[0], spec.decimals)

    return Status(
        state=fields["state"],
        detail=fields["detail"],
        sizes=fields["sizes"],
        settled=fields["settled"],
        n=fields["n"],
        best=cost(fields["best_x3"]),
        lower_bound=cost(fields["bound_x3"]),
    )


class Display:
    """Progress on standard error: one line in a terminal or notebook, and a log elsewhere."""

    def __init__(self) -> None:
        self._started = time.monotonic()
        self._rewrites = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
        self._due: float = SHORTEST_INTERVAL
        self._width = 0

    def show(self, now: Status, is_last: bool) -> None:
        elapsed = time.monotonic() - self._started
        line = f"[{elapsed:.0f} s] {now}"
        if self._rewrites:
            self._write("\r" + line.ljust(self._width))
            self._width = len(line)
        elif is_last or elapsed >= self._due:
            self._write(line + "\n")
            self._due = elapsed + min(max(elapsed / 2, SHORTEST_INTERVAL), LONGEST_INTERVAL)

    def note(self, text: str) -> None:
        self.end_line()
        self._write(text + "\n")

    def end_line(self) -> None:
        if self._width:
            self._write("\n")
            self._width = 0

    def _write(self, text: str) -> None:
        if sys.stderr is not None:
            print(text, end="", file=sys.stderr, flush=True)


def _number(cost: int | Fraction) -> str:
    """Thirds stay fractions, and all else is a decimal."""
    if cost.denominator % 3 == 0:
        return str(cost)
    return f"{Decimal(cost.numerator) / cost.denominator:f}"
