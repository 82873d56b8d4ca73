"""Runs on a coordinator."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, Generic, SupportsIndex, TypeVar, cast, overload

from . import _native
from ._progress import Progress, Status, status
from ._request import Method, Objective, ProblemOptions, Request, Sizes, request
from ._results import Result
from ._sites import Path, Sites
from ._waiting import Stopped, check_progress, wait

if TYPE_CHECKING:
    from typing_extensions import Unpack

Answer = TypeVar("Answer")


def connect(
    address: str | None = None,
    *,
    address_file: Path | None = None,
    token_file: Path | None = None,
    tls_ca: Path | None = None,
    tls_cert: Path | None = None,
    tls_key: Path | None = None,
) -> Cluster:
    """Reach the coordinator at "host:port", or raise ConnectionError.

    What is not given comes from the variables that the command reads: NTOWN_COORDINATOR or
    NTOWN_COORDINATOR_FILE, NTOWN_TOKEN_FILE or NTOWN_TOKEN, NTOWN_TLS_CA, NTOWN_TLS_CERT and
    NTOWN_TLS_KEY.
    """
    if address is not None and address_file is not None:
        raise ValueError("give address or address_file, and not both")
    job = _native.connect(address, address_file, token_file, tls_ca, tls_cert, tls_key)
    return Cluster(wait(job))


class Cluster:
    """A coordinator, from `connect`. It needs no closing, and threads may share it."""

    def __init__(self, coordinator: _native.Coordinator) -> None:
        self._coordinator = coordinator

    @overload
    def submit(
        self,
        sizes: Iterable[SupportsIndex],
        *,
        time_limit: float | None = ...,
        name: str = ...,
        **options: Unpack[ProblemOptions],
    ) -> Run[list[Result]]: ...
    @overload
    def submit(
        self,
        sizes: SupportsIndex,
        *,
        time_limit: float | None = ...,
        name: str = ...,
        **options: Unpack[ProblemOptions],
    ) -> Run[Result]: ...
    def submit(
        self,
        sizes: Sizes,
        *,
        objective: Objective = "town",
        dimensions: int | None = None,
        sites: Sites | None = None,
        wrap: Iterable[Any] | None = None,
        allow_repeats: bool = False,
        round: int | None = None,
        columns: Sequence[Any] | None = None,
        names: Any = None,
        method: Method = "branch",
        time_limit: float | None = None,
        name: str = "",
    ) -> Run[Any]:
        """Start a run of what `solve` would solve. It goes on without this process.

        `name` is its label. After `time_limit` seconds, the coordinator pauses it.
        """
        asked = request(
            sizes,
            objective=objective,
            dimensions=dimensions,
            sites=sites,
            wrap=wrap,
            allow_repeats=allow_repeats,
            round=round,
            columns=columns,
            names=names,
            method=method,
        )
        if asked is None:
            raise ValueError("no size was given")
        return Run(wait(self._coordinator.submit(asked.spec, name, time_limit)), asked)

    def run(self, id_or_name: int | str) -> Run[Result | list[Result]]:
        """Find a run again. Its result is a list in ascending order, unless there is just one."""
        run = wait(self._coordinator.find(str(id_or_name)))
        return Run(run, Request.of_run(run.spec))


class Run(Generic[Answer]):
    """A run on a coordinator, from `Cluster.submit` or `Cluster.run`."""

    def __init__(self, run: _native.Run, asked: Request) -> None:
        self._run = run
        self._asked = asked

    @property
    def id(self) -> int:
        """What `Cluster.run` and the command know it by."""
        return self._run.id

    def status(self) -> Status:
        """How far it has come."""
        return status(wait(self._run.status()), self._asked.spec)

    def result(
        self, timeout: float | None = None, *, progress: Progress = False, partial: bool = False
    ) -> Answer:
        """Wait for what `solve` would give. The run goes on, however the waiting ends.

        It raises TimeoutError after `timeout` seconds, and `Stopped` if the run is cancelled.
        A paused run on sites gives its best sets so far. `partial=True` waits for nothing, and
        gives what is known, as does a `progress` callback that returns False.
        """
        check_progress(progress)
        spec = self._asked.spec
        last, known = wait(self._run.result(timeout, bool(partial)), spec, progress)
        if known is not None:
            return cast(Answer, self._asked.answer(known))
        if last["state"] == "cancelled":
            raise Stopped(f"run {self.id} is cancelled: result(partial=True) gives what is known")
        raise TimeoutError(f"run {self.id} is not finished after {timeout} s: {status(last, spec)}")

    def cancel(self) -> None:
        """End it for good, unless it is finished. Its settled sizes are kept."""
        wait(self._run.cancel())

    def __repr__(self) -> str:
        return f"<Run {self.id}>"
