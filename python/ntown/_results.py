"""What `solve` returns. It is plain data, so it can be compared and pickled."""

from __future__ import annotations

from dataclasses import KW_ONLY, InitVar, dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from . import _native
from ._points import Scaled, unscaled
from ._shape import Shape, unpacked  # Older pickles look for Shape here too.


class Choice(NamedTuple):
    """The sites of a result, among all that were given."""

    indices: list[int]
    bound_x3: int | None
    """If it is not proven."""


# Stands for a lower bound that was not given.
_IMPLIED: Any = None


@dataclass(frozen=True)
class Result:
    """The best that is known of one size: the optimum, if `proven`. A notebook shows its picture."""

    n: int
    objective: str
    cost: int | Fraction
    """A Fraction for a city, and for sites with decimals."""
    shapes: tuple[Shape, ...]
    """Every optimal shape. It is empty for sites, whose optimal sets are not counted."""
    indices: list[int] | None
    """For sites, where the chosen ones stand among the given ones, ascending."""
    # These two are no fields, since each field becomes a column of a DataFrame.
    _found: InitVar[object] = None
    _sites: InitVar[Scaled | None] = None
    _: KW_ONLY
    proven: bool = True
    """False if a time limit or a callback has ended the search first."""
    lower_bound: int | Fraction = _IMPLIED
    """No set of this size costs less. It is `cost` once that is proven."""
    names: list[str] | None = None
    """Those of the chosen sites, if the sites have any."""

    def __post_init__(self, _found: object, _sites: Scaled | None) -> None:
        if self.lower_bound is _IMPLIED:
            object.__setattr__(self, "lower_bound", self.cost if self.proven else 0)
        # Older callers and pickles have something else in its place, and are all of proven results.
        if _sites is not None and not isinstance(_found, Choice):
            _found = Choice(self.indices or [], None)
        vars(self).update(_found=None if _sites is None else _found, _sites=_sites)

    @property
    def points(self) -> list[tuple[int | Fraction, ...]]:
        """The chosen sites, or else the points of the first shape."""
        sites: Scaled | None = vars(self)["_sites"]
        if sites is None:
            return list(self.shapes[0].points)
        choice: Choice = vars(self)["_found"]
        return [sites.point(index) for index in choice.indices]

    def _repr_svg_(self) -> str:
        sites: Scaled | None = vars(self)["_sites"]
        if sites is not None:
            choice: Choice = vars(self)["_found"]
            return _native.sites_svg(sites, choice.indices, choice.bound_x3)
        packed = [shape._packed for shape in self.shapes]
        return _native.shape_svg(packed, self.shapes[0]._dimensions, self.objective)

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Older pickles lack the last three fields, and the objective of each shape.
        vars(self).update({"proven": True, "lower_bound": _IMPLIED, "names": None} | state)
        self.__post_init__(state["_found"], state["_sites"])
        for shape in self.shapes:
            vars(shape).setdefault("_objective", self.objective)


def exact_cost(cost_x3: int, objective: str, decimals: int) -> int | Fraction:
    return Fraction(cost_x3, 3) if objective == "city" else unscaled(cost_x3 // 3, decimals)


def result(
    found: _native.Found, spec: _native.Spec, sites: Scaled | None, has_order: bool
) -> Result:
    n, objective, cost_x3, bound_x3, packed, chosen = found
    cost = exact_cost(cost_x3, objective, spec.decimals)
    names = None if sites is None else sites.names
    return Result(
        n=n,
        objective=objective,
        cost=cost,
        shapes=tuple(unpacked(shape, n, spec.dimensions, objective) for shape in packed),
        indices=list(chosen) if sites is not None and has_order else None,
        proven=bound_x3 is None,
        lower_bound=cost if bound_x3 is None else exact_cost(bound_x3, objective, spec.decimals),
        names=None if names is None else [names[index] for index in chosen],
        _found=None if sites is None else Choice(chosen, bound_x3),
        _sites=sites,
    )
