"""Solving, certifying and costing on this machine."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, SupportsIndex, overload

from . import _native
from ._progress import Progress
from ._request import Method, Objective, ProblemOptions, Sizes, check_count, request
from ._results import Result, exact_cost
from ._sites import Path, Sites, named_by_index, read
from ._waiting import Stopped, check_progress, wait

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Options(ProblemOptions, total=False):
    threads: int | None
    data_dir: Path | None
    progress: Progress


@overload
def solve(
    sizes: Iterable[SupportsIndex], *, time_limit: float | None = ..., **options: Unpack[Options]
) -> list[Result]: ...
@overload
def solve(
    sizes: SupportsIndex, *, time_limit: float | None = ..., **options: Unpack[Options]
) -> Result: ...
def solve(
    sizes: Sizes,
    *,
    objective: Objective = "town",
    dimensions: int | None = None,
    sites: Sites | None = None,
    wrap: Iterable[Any] | None = None,
    allow_repeats: bool = False,
    round: int | None = None,
    columns: Sequence[Any] | None = None,
    names: Any = None,
    method: Method = "branch",
    time_limit: float | None = None,
    threads: int | None = None,
    data_dir: Path | None = None,
    progress: Progress = False,
) -> Result | list[Result]:
    """Prove the optimum of one size, or of several, which give a list in their order.

    A town is made of points, and a city of unit squares. `dimensions=3` solves towns in space.

    With `sites`, the points are chosen among those: pairs, triples, an array, a boolean mask, a
    DataFrame or the path of a file. Only then do these apply:

    - `wrap` has the period of each axis, or 0 for a straight one.
    - `allow_repeats` lets several sites share a place.
    - `round` keeps that many decimals of each coordinate.
    - `columns` and `names` say where a DataFrame or a file has the coordinates and the names.
    - `time_limit` ends the search after that many seconds. Then see `Result.proven`.

    `data_dir` keeps the work, so that the same call continues it. `progress=True` shows how far it
    is. A function gets a `Status` ten times a second, and stops the solve by returning False. Sites
    then give their best sets so far. Otherwise a list has only the settled sizes, and a single size
    raises `Stopped`.

    It uses all cores unless `threads` is given, lets other threads run, and stops on Ctrl-C.
    What cannot be solved raises ValueError.
    """
    check_count("threads", threads)
    check_progress(progress)
    asked = request(
        sizes,
        objective=objective,
        dimensions=dimensions,
        sites=sites,
        wrap=wrap,
        allow_repeats=allow_repeats,
        round=round,
        columns=columns,
        names=names,
        method=method,
    )
    if asked is None:
        return []
    job = _native.solve(asked.spec, threads, data_dir, time_limit)
    return asked.answer(wait(job, asked.spec, progress, stores=data_dir is not None))


@overload
def certify(
    sizes: Iterable[SupportsIndex], path: Path, **options: Unpack[Options]
) -> list[Result]: ...
@overload
def certify(sizes: SupportsIndex, path: Path, **options: Unpack[Options]) -> Result: ...
def certify(
    sizes: Sizes,
    path: Path,
    *,
    objective: Objective = "town",
    dimensions: int | None = None,
    sites: Sites | None = None,
    wrap: Iterable[Any] | None = None,
    allow_repeats: bool = False,
    round: int | None = None,
    columns: Sequence[Any] | None = None,
    names: Any = None,
    method: Method = "branch",
    threads: int | None = None,
    data_dir: Path | None = None,
    progress: Progress = False,
) -> Result | list[Result]:
    """Solve as `solve` does, and write a proof that `ntown-check` can verify to `path`.

    The proof is checked first, and is written whole or not at all. If a callback stops it, it
    raises `Stopped`.
    """
    check_count("threads", threads)
    check_progress(progress)
    asked = request(
        sizes,
        objective=objective,
        dimensions=dimensions,
        sites=sites,
        wrap=wrap,
        allow_repeats=allow_repeats,
        round=round,
        columns=columns,
        names=names,
        method=method,
    )
    if asked is None:
        raise ValueError("no size was given")
    inputs = [sites] if isinstance(sites, (str, os.PathLike)) else []
    job = _native.certify(asked.spec, threads, data_dir, path, inputs)
    known = wait(job, asked.spec, progress, stores=data_dir is not None)
    if known is None:
        raise Stopped("stopped, so no certificate was written")
    return asked.answer(known)


def cost(
    points: Sites,
    *,
    objective: Objective = "town",
    wrap: Iterable[Any] | None = None,
    allow_repeats: bool = False,
    round: int | None = None,
    columns: Sequence[Any] | None = None,
) -> int | Fraction:
    """The exact cost of your own points, in any form that `solve` takes as sites."""
    scaled = read(
        points,
        dimensions=None,
        wrap=wrap,
        allow_repeats=allow_repeats,
        round_to=round,
        columns=columns,
        names=None,
    )
    with named_by_index(scaled):
        cost_x3, decimals = _native.cost_x3(scaled, objective)
    return exact_cost(cost_x3, objective, decimals)
