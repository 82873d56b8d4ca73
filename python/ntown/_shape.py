"""One optimal shape on the grid."""

from __future__ import annotations

from typing import Any

from . import _native

# A list of more points would take over ten gigabytes.
MAX_LISTED = 10**8


# It is no dataclass, since pandas would take each one apart, number by number.
class Shape:
    """One optimal shape, standing for all its rotations and reflections.

    A notebook shows its picture.
    """

    __slots__ = ("_dimensions", "_n", "_objective", "_packed")

    def __init__(self, n: int, dimensions: int, objective: str, packed: bytes) -> None:
        self._n = n
        self._dimensions = dimensions
        self._objective = objective
        self._packed = packed

    @property
    def columns(self) -> tuple[int, ...] | None:
        """In the plane, the descending heights of the columns at x = 0, -1, 1, -2, ..."""
        return tuple(_native.columns(self._packed)) if self._dimensions == 2 else None

    @property
    def heights(self) -> tuple[tuple[int, ...], ...] | None:
        """In space, `heights[i][j]` is the number of cells (i, j, k)."""
        return tuple(map(tuple, _native.heights(self._packed))) if self._dimensions == 3 else None

    @property
    def points(self) -> list[tuple[int, ...]]:
        """Its points, as (x, y) or (x, y, z)."""
        if self._n > MAX_LISTED:
            raise ValueError(f"{self._n:,} points are too many to list: use columns")
        if self._dimensions == 3:
            return _native.space_points(self._packed)
        return _native.plane_points(self._packed)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Shape):
            return NotImplemented
        return (self._dimensions, self._packed) == (other._dimensions, other._packed)

    def __hash__(self) -> int:
        return hash(self._packed)

    def __repr__(self) -> str:
        return f"<Shape of {self._n} points>"

    def _repr_svg_(self) -> str:
        return _native.shape_svg([self._packed], self._dimensions, self._objective)

    def __deepcopy__(self, _: object) -> Shape:
        return self

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__slots__}

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Older pickles have the columns or the heights.
        if "_packed" not in state:
            state = {
                "_n": state["_n"],
                "_dimensions": 2 if state["heights"] is None else 3,
                "_objective": "town",
                "_packed": _native.pack(state["columns"], state["heights"]),
            }
        for name, value in state.items():
            setattr(self, name, value)
