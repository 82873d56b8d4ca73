"""The points of arrays and masks. NumPy is never imported: whoever has an array has done that."""

import sys
from collections.abc import Iterable, Iterator
from typing import Any

from ._points import Points
from ._warnings import warn

_NARROW_TENSORS = ("torch.float16", "torch.float32")


def points_of(given: Any) -> Points:
    if _is_like_nonzero(given):
        if len(given[0]) not in (2, 3):
            return zip(*map(values_of, given))
        # Nothing tells these from points: even in memory, the rows of `np.argwhere` look the same.
        warn(
            f"each of these {len(given)} arrays is read as one point. If they are axes, as from "
            "np.nonzero, give np.column_stack(arrays) or np.argwhere(mask). "
            "If they are points, give them as a list"
        )
    try:
        rows = [values_of(row) for row in values_of(given)]
    except TypeError:
        raise TypeError(
            "give the points as pairs or triples of numbers, or as a mask with 2 or 3 axes"
        ) from None
    depth = _mask_depth(rows)
    if depth is None:
        return rows
    if depth > 3:
        raise ValueError(f"a mask has 2 or 3 axes, and this one has {depth}")
    return list(_true_cells(rows, depth))


def values_of(array: Any) -> list[Any]:
    """The items along the first axis."""
    dtype: Any = getattr(array, "dtype", None)
    # As Python's floats, these would gain digits: 0.1 would become 0.10000000149011612.
    if hasattr(dtype, "kind") and _has_narrow_floats(dtype):
        return list(array.to_numpy() if hasattr(array, "to_numpy") else _with_rows(array))
    # So would those of a tensor.
    if dtype is not None and not hasattr(dtype, "kind") and str(dtype).endswith(_NARROW_TENSORS):
        return list(array.detach().cpu().numpy())
    # An array gives its rows far sooner as lists.
    return list(array.tolist() if hasattr(array, "tolist") else array)


def _with_rows(array: Any) -> Any:
    """The rows of an `np.matrix` are matrices again."""
    return array.getA() if hasattr(array, "getA") else array


def _has_narrow_floats(dtype: Any) -> bool:
    if getattr(dtype, "names", None):
        return any(_has_narrow_floats(dtype[name]) for name in dtype.names)
    return bool(dtype.kind == "f" and dtype.itemsize < 8)


def _is_like_nonzero(given: object) -> bool:
    """Whether it could have an array for each axis, as `np.nonzero` and `np.where` give."""
    numpy = sys.modules.get("numpy")
    if numpy is None or type(given) is not tuple or len(given) not in (2, 3):
        return False
    if not all(isinstance(axis, numpy.ndarray) and axis.ndim == 1 for axis in given):
        return False
    return all(axis.dtype.kind in "iu" and len(axis) == len(given[0]) for axis in given)


def _mask_depth(rows: list[Any]) -> int | None:
    """The number of axes, if these are rows of booleans."""
    depth = 0
    first: Any = rows
    while isinstance(first, Iterable) and not isinstance(first, (str, bytes)):
        first = next(iter(first), None)
        depth += 1
    return depth if _is_boolean(first) else None


def _true_cells(mask: Any, depth: int, place: tuple[int, ...] = ()) -> Iterator[tuple[int, ...]]:
    """In the order of `np.argwhere`."""
    for at, item in enumerate(mask):
        if depth > 1:
            yield from _true_cells(item, depth - 1, (*place, at))
        elif not _is_boolean(item):
            raise ValueError(f"a mask has only True and False, and {(*place, at)} is {item!r}")
        elif item:
            yield (*place, at)


def _is_boolean(value: object) -> bool:
    return isinstance(value, bool) or getattr(getattr(value, "dtype", None), "kind", None) == "b"
