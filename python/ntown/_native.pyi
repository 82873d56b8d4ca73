import os
from collections.abc import Sequence
from typing import Any, Generic, NoReturn, TypeAlias, TypedDict, TypeVar

from ._points import Scaled

_T = TypeVar("_T")
_Path: TypeAlias = str | os.PathLike[str]
Found: TypeAlias = tuple[int, str, int, int | None, list[bytes], list[int]]

VERSION: str

class Status(TypedDict):
    state: str
    detail: str
    sizes: int
    settled: int
    n: int | None
    best_x3: int | None
    bound_x3: int | None

class Job(Generic[_T]):
    def wait(self, seconds: float) -> bool: ...
    def outcome(self) -> _T: ...
    def status(self) -> Status | None: ...
    def notices(self) -> list[str]: ...
    def stop(self) -> None: ...
    def abandon(self) -> None: ...

class Spec:
    dimensions: int
    decimals: int
    objectives: list[str]
    size_count: int
    def __init__(
        self,
        spans: Sequence[tuple[int, int]],
        objective: str,
        method: str,
        dimensions: int | None,
        sites: Scaled | None,
    ) -> None: ...
    def sites(self) -> dict[str, Any] | None: ...

class Coordinator:
    def submit(self, spec: Spec, name: str, time_limit: float | None) -> Job[Run]: ...
    def find(self, id_or_name: str) -> Job[Run]: ...

class Run:
    id: int
    spec: Spec
    def status(self) -> Job[Status]: ...
    def cancel(self) -> Job[object]: ...
    def result(
        self, timeout: float | None, partial: bool
    ) -> Job[tuple[Status, list[Found] | None]]: ...

def solve(
    spec: Spec, threads: int | None, data_dir: _Path | None, time_limit: float | None
) -> Job[list[Found]]: ...
def certify(
    spec: Spec, threads: int | None, data_dir: _Path | None, path: _Path, inputs: Sequence[_Path]
) -> Job[list[Found] | None]: ...
def connect(
    coordinator: str | None,
    coordinator_file: _Path | None,
    token_file: _Path | None,
    tls_ca: _Path | None,
    tls_cert: _Path | None,
    tls_key: _Path | None,
) -> Job[Coordinator]: ...
def cost_x3(points: Scaled, objective: str) -> tuple[int, int]: ...
def read_sites(
    path: _Path,
    columns: Sequence[str],
    names: str | None,
    round: int | None,
    dimensions: int | None,
) -> tuple[dict[str, Any], list[str]]: ...
def choose_columns(
    header: Sequence[str], columns: Sequence[str], names: str | None
) -> tuple[list[int], int | None, bool]: ...
def pack(columns: Sequence[int] | None, heights: Sequence[Sequence[int]] | None) -> bytes: ...
def columns(packed: bytes) -> list[int]: ...
def heights(packed: bytes) -> list[list[int]]: ...
def plane_points(packed: bytes) -> list[tuple[int, ...]]: ...
def space_points(packed: bytes) -> list[tuple[int, ...]]: ...
def shape_svg(shapes: Sequence[bytes], dimensions: int, objective: str) -> str: ...
def sites_svg(sites: Scaled, chosen: Sequence[int], bound_x3: int | None) -> str: ...
def run_command(arguments: Sequence[str]) -> NoReturn: ...
