"""Time limits, progress, data folders, threads, and certificates."""

import pickle
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import ntown
import pytest
from support import HARD, binary, by_pairs, caption

LONG = range(1, 10**6)


def assert_unproven(result):
    assert not result.proven and result.lower_bound < result.cost
    assert len(set(result.indices)) == result.n
    assert by_pairs(result.points, HARD["wrap"]) == result.cost
    assert "proven=False" in repr(result) and "NOT PROVEN" in caption(result)


def test_a_time_limit_gives_the_best_so_far_and_says_so():
    easy, hard = ntown.solve([1, 300], time_limit=0.3, **HARD)
    assert easy.cost == 0
    assert_unproven(pickle.loads(pickle.dumps(hard)))
    assert ntown.solve(2, sites=[(0, 0), (0, 1), (5, 5)], time_limit=600).proven


def test_a_stopped_table_keeps_its_settled_sizes():
    seen = []

    def watch(status):
        seen.append(status)
        return status.settled < 20

    found = ntown.solve(LONG, progress=watch)
    assert 20 <= len(found) < len(LONG) == seen[0].sizes
    assert all(result.proven for result in found)
    assert found[:20] == ntown.solve([result.n for result in found[:20]])


def test_a_stopped_size_without_sites_has_no_result():
    with pytest.raises(ntown.Stopped, match="not settled"):
        ntown.solve(10**12, progress=lambda _: False)


def test_a_folder_outlasts_an_exception_and_is_free_at_once(tmp_path, capsys):
    def fail(status):
        if status.settled >= 20:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        ntown.solve(LONG, data_dir=tmp_path, progress=fail)
    assert ntown.solve(range(1, 6), data_dir=tmp_path, progress=True) == ntown.solve(range(1, 6))
    shown = capsys.readouterr().err
    assert "reusing" in shown and "5 of 5 sizes settled" in shown
    assert len(ntown.solve(LONG, data_dir=tmp_path, progress=lambda _: False)) >= 20
    assert binary("solve", 7, "--data-dir", tmp_path).returncode == 0


def test_a_folder_keeps_the_best_set(tmp_path):
    first = ntown.solve(300, data_dir=tmp_path, time_limit=0.5, **HARD)
    again = ntown.solve(300, data_dir=tmp_path, time_limit=0.1, **HARD)
    assert again.cost <= first.cost and not again.proven


def test_a_solve_in_a_pool_can_be_stopped():
    started = threading.Event()
    stop = threading.Event()

    def watch(_):
        started.set()
        return not stop.is_set()

    with ThreadPoolExecutor() as pool:
        future = pool.submit(ntown.solve, 300, progress=watch, **HARD)
        started.wait(60)
        stop.set()
        assert_unproven(future.result(60))


POOL = "pool = ThreadPoolExecutor(1); futures = [pool.submit(solve) for _ in range(3)]"


@pytest.mark.parametrize(
    "begin, end, status",
    [
        (POOL, "pass", 0),
        (POOL, "raise KeyboardInterrupt", -signal.SIGINT),
        ("threading.Thread(target=solve, daemon=True).start()", "raise SystemExit(3)", 3),
    ],
)
def test_a_solve_does_not_keep_the_interpreter_from_exiting(begin, end, status):
    code = f"""
import ntown, threading
from concurrent.futures import ThreadPoolExecutor
started = threading.Event()
solve = lambda: ntown.solve(range(1, 10**6), progress=lambda _: started.set())
{begin}
started.wait()
{end}
"""
    ended = subprocess.run([sys.executable, "-c", code], timeout=60, check=False)
    assert ended.returncode == status


def test_a_thread_of_ones_own_may_outlast_the_main_one():
    code = """
import concurrent.futures.thread, ntown, threading
def late():
    threading.main_thread().join()
    print(ntown.solve(80).cost)
threading.Thread(target=late).start()
"""
    assert subprocess.check_output([sys.executable, "-c", code], timeout=60) == b"18478\n"


@pytest.mark.parametrize("options", [{}, {"dimensions": 3}, {"objective": "city"}])
def test_a_certificate_claims_the_same_as_that_of_the_binary(options, tmp_path):
    assert ntown.certify(21, path=tmp_path / "own", **options) == ntown.solve(21, **options)
    flags = [f"--{name}={value}" for name, value in options.items()]
    binary("certify", 21, "--output", tmp_path / "theirs", *flags)
    own, theirs = ((tmp_path / name).read_bytes() for name in ("own", "theirs"))
    assert own.split(b"\ntree ")[0] == theirs.split(b"\ntree ")[0]
    assert own.endswith(b"\nend\n")


def test_sites_can_be_certified(tmp_path):
    sites = [(0, 0), (5, 5), (0, 0), (1, 0)]
    found = ntown.certify([3, 2], tmp_path / "proof", sites=sites, allow_repeats=True)
    assert [result.indices for result in found] == [[0, 2, 3], [0, 2]]
    assert (tmp_path / "proof").read_bytes().startswith(b"ntown certificate")


def test_the_progress_of_a_proof_has_no_costs(tmp_path):
    seen = []
    found = ntown.certify(200, tmp_path / "proof", dimensions=3, progress=seen.append)
    for status in seen:
        assert status.best is None or found.cost <= status.best <= 2 * found.cost
        assert status.lower_bound is None or status.lower_bound <= found.cost


def test_no_certificate_is_written_without_a_proof(tmp_path):
    with pytest.raises(ntown.Stopped):
        ntown.certify(LONG, tmp_path / "proof", progress=lambda _: False)
    with pytest.raises(ValueError, match="wrap"):
        ntown.certify(300, tmp_path / "proof", **HARD)
    with pytest.raises(OSError, match="cannot write"):
        ntown.certify(LONG, tmp_path / "absent/proof")
    assert list(tmp_path.iterdir()) == []
