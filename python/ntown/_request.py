"""What a caller asks for, and the results in the form that it was asked in."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, SupportsIndex, TypeAlias, TypedDict

from . import _native, _sites
from ._points import Scaled
from ._results import Result, result
from ._waiting import Stopped

Objective: TypeAlias = Literal["town", "city"]
Method: TypeAlias = Literal["branch", "dp", "paper"]
Sizes: TypeAlias = SupportsIndex | Iterable[SupportsIndex]


class ProblemOptions(TypedDict, total=False):
    """The arguments of `request`, for the overloads of those who pass them on."""

    objective: Objective
    dimensions: int | None
    sites: _sites.Sites | None
    wrap: Iterable[Any] | None
    allow_repeats: bool
    round: int | None
    columns: Sequence[Any] | None
    names: Any
    method: Method


@dataclass(frozen=True)
class Request:
    spec: _native.Spec
    sites: Scaled | None
    is_single: bool
    order: Sequence[int] | None = None
    """The sizes as they were asked for. Otherwise they ascend."""
    has_order: bool = True
    """Whether the order is known in which the sites were given."""

    @staticmethod
    def of_run(spec: _native.Spec) -> Request:
        """For a run that somebody else has asked for."""
        fields = spec.sites()
        sites = None if fields is None else Scaled(**fields)
        lines = () if sites is None else sites.lines or ()
        is_single = spec.size_count == len(spec.objectives) == 1
        # A coordinator knows the line of each site, but not their order within a line.
        return Request(spec, sites, is_single, has_order=len(set(lines)) == len(lines))

    def answer(self, known: list[_native.Found]) -> Result | list[Result]:
        results = [result(found, self.spec, self.sites, self.has_order) for found in known]
        if self.is_single:
            if not results:
                raise Stopped("the size is not settled, and only sites have a best set so far")
            return results[0]
        if self.order is None:
            return results
        by_size = {it.n: it for it in results}
        return [by_size[n] for n in self.order if n in by_size]


def request(
    sizes: Sizes,
    *,
    objective: Objective,
    dimensions: int | None,
    sites: _sites.Sites | None,
    wrap: Iterable[Any] | None,
    allow_repeats: bool,
    round: int | None,
    columns: Sequence[Any] | None,
    names: Any,
    method: Method,
) -> Request | None:
    """None if there is no size."""
    order = None
    if isinstance(sizes, range) and sizes and sizes.step == 1:
        spans = [(_size(sizes[0]), _size(sizes[-1]))]
    else:
        order = [_size(n) for n in (sizes if isinstance(sizes, Iterable) else [sizes])]
        spans = [(n, n) for n in order]
    check_count("dimensions", dimensions)
    scaled = None
    if sites is not None:
        scaled = _sites.read(
            sites,
            dimensions=dimensions,
            wrap=wrap,
            allow_repeats=allow_repeats,
            round_to=round,
            columns=columns,
            names=names,
        )
    elif allow_repeats or any(it is not None for it in (wrap, round, columns, names)):
        raise ValueError("wrap, allow_repeats, round, columns and names apply only to sites")
    if not spans:
        return None
    with _sites.named_by_index(scaled):
        spec = _native.Spec(spans, objective, method, dimensions, scaled)
    return Request(spec, scaled, not isinstance(sizes, Iterable), order)


def check_count(name: str, count: int | None) -> None:
    if count is not None and not 0 <= count < 2**32:
        raise ValueError(f"there cannot be {count} {name}")


def _size(given: SupportsIndex) -> int:
    # People write 1e6, which is a float.
    n = int(given) if isinstance(given, float) and given.is_integer() else given
    if isinstance(n, float) or operator.index(n) < 0:
        raise ValueError("a size is a whole number from 1 up")
    if operator.index(n) >= 2**64:
        raise ValueError(f"{given} is too large")
    return operator.index(n)
