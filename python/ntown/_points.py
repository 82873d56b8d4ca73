"""Points of any kind of number, as exact integers in one decimal unit."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from numbers import Integral, Number
from typing import Any, NamedTuple, TypeAlias

Points: TypeAlias = Iterable[Iterable[Any]]

MAX_DECIMALS = 18
MAX_COORDINATE = 10**18


# Pickled results name this class, and older ones have only the first three fields.
class Scaled(NamedTuple):
    """Points with three coordinates each, which count units of 10**-decimals."""

    points: Sequence[Sequence[int]]
    dimensions: int
    decimals: int
    names: Sequence[str] | None = None
    lines: Sequence[int] | None = None
    """Where they stand in their file."""
    downwards: bool = False
    """Whether y counts the rows of a picture from the top."""
    has_z: bool = False
    """Whether their file gives a z, even if it is the same for all."""
    wrap: Sequence[str] = ()
    allow_repeats: bool = False

    def point(self, index: int) -> tuple[int | Fraction, ...]:
        return tuple(unscaled(at, self.decimals) for at in self.points[index][: self.dimensions])


def unscaled(units: int, decimals: int) -> int | Fraction:
    return Fraction(units, 10**decimals) if decimals else units


def scale(given: Points, round_to: int | None) -> Scaled:
    try:
        rows = [tuple(_exact(at, round_to) for at in point) for point in given]
    except TypeError:
        raise TypeError("give the points as pairs or triples of numbers") from None
    dimensions = len(rows[0]) if rows else 2
    for index, row in enumerate(rows):
        if len(row) != dimensions or dimensions not in (2, 3):
            raise ValueError(
                f"the point at index {index} has {len(row)} coordinate(s): all need 2, or all 3. "
                "A mask must be of booleans, and lists of x and of y go through zip "
                "or np.column_stack"
            )
    decimals = max(map(_decimals, {at.denominator for row in rows for at in row}), default=0)
    unit = 10**decimals
    padding = (0,) * (3 - dimensions)
    points = [tuple([int(at * unit) for at in row]) + padding for row in rows]
    for index, point in enumerate(points):
        if max(map(abs, point)) > MAX_COORDINATE:
            cause = f", since some have {decimals} decimals: keep fewer, as with round=6"
            raise ValueError(
                f"the point at index {index} has a coordinate beyond "
                f"±10^{MAX_DECIMALS - decimals}{cause if decimals else ''}"
            )
    return Scaled(points, dimensions, decimals)


def period(length: object) -> str:
    """The length of a wrapped axis, as the command takes it."""
    try:
        exact = _exact(length, None)
        decimals = _decimals(exact.denominator)
    except (TypeError, ValueError):
        raise ValueError(f"{length!r} is no period: give a decimal number, or 0") from None
    return f"{int(exact * 10**decimals)}e-{decimals}"


def _exact(value: object, round_to: int | None) -> int | Fraction:
    """A float counts as the decimal that is printed for it."""
    if isinstance(value, (int, Integral)):
        return int(value)
    if not isinstance(value, Number):
        raise TypeError
    try:
        exact = Fraction(str(value))
    except ValueError:
        raise ValueError(f"{value} is not a coordinate") from None
    if round_to is None:
        return exact
    # Halves go away from zero, as they do in a file.
    units = math.floor(abs(exact) * 10**round_to + Fraction(1, 2))
    return Fraction(units if exact > 0 else -units, 10**round_to)


def _decimals(denominator: int) -> int:
    for decimals in range(MAX_DECIMALS + 1):
        if 10**decimals % denominator == 0:
            return decimals
    raise ValueError(
        f"a coordinate has more than {MAX_DECIMALS} decimals: keep fewer, as with round=6"
    )
