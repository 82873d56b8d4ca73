"""One optimal shape on the grid."""

from __future__ import annotations

from dataclasses import InitVar, dataclass

from . import _native

# A list of more points would take over ten gigabytes.
MAX_LISTED = 10**8


@dataclass(frozen=True, repr=False)
class Shape:
    """One optimal shape, standing for all its rotations and reflections.

    A notebook shows its picture.
    """

    _n: int
    columns: tuple[int, ...] | None
    """In the plane, the descending heights of the columns at x = 0, -1, 1, -2, ..."""
    heights: tuple[tuple[int, ...], ...] | None
    """In space, `heights[i][j]` is the number of cells (i, j, k)."""
    # Only the picture needs it, for its cost.
    _objective: InitVar[str] = "town"

    def __post_init__(self, _objective: str) -> None:
        object.__setattr__(self, "_objective", _objective)

    @property
    def points(self) -> list[tuple[int, ...]]:
        """Its points, as (x, y) or (x, y, z)."""
        if self._n > MAX_LISTED:
            raise ValueError(f"{self._n:,} points are too many to list: use columns")
        if self._dimensions == 3:
            return _native.space_points(self._packed)
        return _native.plane_points(self._packed)

    @property
    def _dimensions(self) -> int:
        return 2 if self.heights is None else 3

    @property
    def _packed(self) -> bytes:
        return _native.pack(self.columns, self.heights)

    def __repr__(self) -> str:
        return f"<Shape of {self._n} points>"

    def _repr_svg_(self) -> str:
        # Older pickles have no objective.
        objective: str = vars(self).get("_objective", "town")
        return _native.shape_svg([self._packed], self._dimensions, objective)

    def __deepcopy__(self, _: object) -> Shape:
        return self


def unpacked(packed: bytes, n: int, dimensions: int, objective: str) -> Shape:
    if dimensions == 2:
        return Shape(n, tuple(_native.columns(packed)), None, objective)
    return Shape(n, None, tuple(map(tuple, _native.heights(packed))), objective)
