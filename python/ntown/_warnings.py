"""Warnings that name the caller's line. Python shows a warning only once for each line."""

import inspect
import warnings


def warn(text: str) -> None:
    frame = inspect.currentframe()
    level = 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
        level += 1
    warnings.warn(text, stacklevel=level)
