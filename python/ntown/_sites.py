"""Sites in each form that they may be given in."""

import operator
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeAlias

from . import _native
from ._arrays import points_of, values_of
from ._points import MAX_DECIMALS, Points, Scaled, period, scale
from ._warnings import warn

Path: TypeAlias = str | os.PathLike[str]
Sites: TypeAlias = Points | Path


def read(
    sites: Sites,
    *,
    dimensions: int | None,
    wrap: Iterable[Any] | None,
    allow_repeats: bool,
    round_to: int | None,
    columns: Sequence[Any] | None,
    names: Any,
) -> Scaled:
    if round_to is not None and not 0 <= operator.index(round_to) <= MAX_DECIMALS:
        raise ValueError(f"round is a number of decimals, from 0 to {MAX_DECIMALS}")
    if columns is not None and (isinstance(columns, str) or len(columns) not in (2, 3)):
        raise ValueError("columns names those of x and y, or of x, y and z, as in ('a', 'b')")
    if wrap is not None and (isinstance(wrap, str) or not isinstance(wrap, Iterable)):
        raise TypeError("wrap has a period for each axis, or 0 for a straight one: (25, 0, 24)")
    round_to = None if round_to is None else operator.index(round_to)
    axes = [] if columns is None else [str(column) for column in columns]
    name = None if names is None else str(names)
    if isinstance(sites, (str, os.PathLike)):
        fields, remarks = _native.read_sites(sites, axes, name, round_to, dimensions)
        for remark in remarks:
            warn(f"{os.fspath(sites)}: {remark}")
        scaled = Scaled(**fields)
    elif hasattr(sites, "columns") and hasattr(sites, "iloc"):
        scaled = _of_frame(sites, axes, name, round_to)
    elif axes or name is not None:
        raise ValueError("columns and names apply only to a DataFrame or a file")
    else:
        scaled = scale(points_of(sites), round_to)
    periods = () if wrap is None else tuple(map(period, values_of(wrap)))
    return scaled._replace(wrap=periods, allow_repeats=bool(allow_repeats))


@contextmanager
def named_by_index(sites: Scaled | None) -> Iterator[None]:
    """Reword errors about sites that come from no file. Their lines are their positions from 1."""
    try:
        yield
    except ValueError as error:
        if sites is None or sites.lines is not None:
            raise
        text = re.sub(r"\bline (\d+)", lambda line: f"index {int(line[1]) - 1}", str(error))
        repeated = r"^index (\d+): the site (\(.*\)) is repeated, from (index \d+)"
        text = re.sub(repeated, r"the site at index \1 repeats \2, from \3", text)
        raise ValueError(text) from None


def _of_frame(frame: Any, axes: list[str], name: str | None, round_to: int | None) -> Scaled:
    header = [str(label) for label in frame.columns]
    if not axes and name is None:
        if header and all(kind.kind == "b" for kind in frame.dtypes):
            return scale(points_of(frame.to_numpy()), round_to)
        if header in (["0", "1"], ["0", "1", "2"]):
            axes = header
    positions, name_position, has_degrees = _native.choose_columns(header, axes, name)
    if has_degrees:
        warn("degrees are taken as plain numbers: project them to a plane first")
    coordinates = [_coordinates(frame.iloc[:, position]) for position in positions]
    scaled = scale(zip(*coordinates), round_to)
    if name_position is not None:
        column = frame.iloc[:, name_position]
        pairs = zip(column.tolist(), column.isna().tolist())
        return scaled._replace(names=["" if is_missing else str(it) for it, is_missing in pairs])
    labels = frame.index.tolist()
    return scaled._replace(names=labels if all(isinstance(it, str) for it in labels) else None)


def _coordinates(column: Any) -> list[Any]:
    missing = column.isna().tolist()
    if any(missing):
        raise ValueError(f"column {column.name!r} has no value at index {missing.index(True)}")
    values = values_of(column.to_numpy())
    if column.dtype.kind in "bmM" or any(isinstance(value, str) for value in values):
        raise TypeError(f"column {column.name!r} does not hold numbers")
    return values
