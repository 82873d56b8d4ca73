"""Waiting for native work, with an ear for Ctrl-C, for a callback and for the interpreter's end."""

import sys
import threading
from typing import TypeVar

from . import _native
from ._progress import Display, Progress, status

T = TypeVar("T")

POLL_SECONDS = 0.1
# Abandoned work gets this long to store what it has, and to free its data folder.
STORING_SECONDS = 20
# With nothing to store, it only has to remove its temporary files.
TIDYING_SECONDS = 1


class Stopped(RuntimeError):
    """The work was stopped or cancelled, and has no result to give."""


def check_progress(progress: Progress) -> None:
    if not (progress is None or isinstance(progress, bool) or callable(progress)):
        raise TypeError("progress is True, False, or a function that takes a Status")


def wait(
    job: "_native.Job[T]",
    spec: _native.Spec | None = None,
    progress: Progress = False,
    *,
    stores: bool = False,
) -> T:
    display = Display() if progress is True else None
    try:
        has_ended = False
        while not has_ended:
            if _holds_up_the_exit():
                raise Stopped("the interpreter is exiting")
            has_ended = job.wait(POLL_SECONDS)
            for notice in job.notices():
                if display:
                    display.note(notice)
            fields = job.status()
            if fields is None or spec is None:
                continue
            if display:
                display.show(status(fields, spec), has_ended)
            elif callable(progress):
                answer = progress(status(fields, spec))
                # NumPy has a False of its own.
                if answer is not None and not answer:
                    job.stop()
    except BaseException:
        job.abandon()
        job.wait(STORING_SECONDS if stores else TIDYING_SECONDS)
        raise
    finally:
        if display:
            display.end_line()
    return job.outcome()


def _holds_up_the_exit() -> bool:
    """Whether Python is exiting, and waits for this thread of a pool.

    It joins those before any `atexit` hook runs, and has no public way to tell. A thread that a
    program has started itself is meant to outlast the main one, unless it is a daemon.
    """
    pools = sys.modules.get("concurrent.futures.thread")
    is_exiting = getattr(pools, "_shutdown", False)
    return is_exiting and threading.current_thread() in getattr(pools, "_threads_queues", ())
