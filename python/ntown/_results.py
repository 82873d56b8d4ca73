"""What `solve` returns. It is plain data, so it can be compared and pickled."""

from __future__ import annotations

from dataclasses import InitVar, dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from . import _native
from ._points import Scaled, unscaled
from ._shape import Shape  # Older pickles look for it here too.


class Choice(NamedTuple):
    """The sites of a result, among all that were given."""

    sites: Scaled
    indices: list[int]
    bound_x3: int | None
    """If it is not proven."""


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
    proven: bool
    """False if a time limit or a callback has ended the search first."""
    lower_bound: int | Fraction
    """No set of this size costs less. It is `cost` once that is proven."""
    names: list[str] | None
    """Those of the chosen sites, if the sites have any."""
    # It is no field, since each field becomes a column of a DataFrame.
    _choice: InitVar[Choice | None] = None

    def __post_init__(self, _choice: Choice | None) -> None:
        object.__setattr__(self, "_choice", _choice)

    @property
    def points(self) -> list[tuple[int | Fraction, ...]]:
        """The chosen sites, or else the points of the first shape."""
        choice: Choice | None = vars(self)["_choice"]
        if choice is None:
            return list(self.shapes[0].points)
        return [choice.sites.point(index) for index in choice.indices]

    def _repr_svg_(self) -> str:
        choice: Choice | None = vars(self)["_choice"]
        if choice is not None:
            return _native.sites_svg(*choice)
        packed = [shape._packed for shape in self.shapes]
        return _native.shape_svg(packed, self.shapes[0]._dimensions, self.objective)

    def __setstate__(self, state: dict[str, Any]) -> None:
        own = vars(self)
        own.update(state)
        # Older pickles are all of proven results.
        if own.pop("_found", None) is not None:
            sites = own.pop("_sites")
            choice = None if sites is None else Choice(sites, own["indices"], None)
            own.update(proven=True, lower_bound=self.cost, names=None, _choice=choice)
            for shape in self.shapes:
                shape._objective = self.objective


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
        shapes=tuple(Shape(n, spec.dimensions, objective, shape) for shape in packed),
        indices=list(chosen) if sites is not None and has_order else None,
        proven=bound_x3 is None,
        lower_bound=cost if bound_x3 is None else exact_cost(bound_x3, objective, spec.decimals),
        names=None if names is None else [names[index] for index in chosen],
        _choice=None if sites is None else Choice(sites, chosen, bound_x3),
    )
