"""Runs on a real coordinator and worker, which are the wheel's own command."""

import os
import re
import socket
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import ntown
import pandas as pd
import pytest
from support import HARD, binary, by_pairs, caption, wait_until


def test_a_run_gives_what_solve_gives_and_is_found_again(address):
    run = ntown.connect(address).submit([9, 2, 30], objective="city", name="three")
    expected = ntown.solve([9, 2, 30], objective="city")
    assert run.result(timeout=60) == expected
    run.cancel()
    assert (run.status().state, run.status().settled) == ("finished", 3)
    cluster = ntown.connect()
    ascending = sorted(expected, key=lambda result: result.n)
    assert cluster.run(run.id).result(timeout=0) == cluster.run("three").result() == ascending
    assert cluster.submit(9, dimensions=3).result(60) == ntown.solve(9, dimensions=3)
    with pytest.raises(RuntimeError, match="99"):
        cluster.run(99)


def test_sites_that_are_found_again_keep_their_indices_and_names(address):
    frame = pd.DataFrame({"name": list("dcbae"), "x": [7, 3, 7, 7, 0], "y": [0.5] * 5})
    options = {"sites": frame, "wrap": (8, 0), "allow_repeats": True}
    run = ntown.connect().submit(2, **options)
    expected = ntown.solve(2, **options)
    assert (expected.indices, expected.names) == ([2, 3], ["b", "a"])
    for result in run.result(60), ntown.connect().run(run.id).result(60):
        assert (result, result.points) == (expected, expected.points)
        assert result._repr_svg_() == expected._repr_svg_()


def test_runs_of_the_command_are_found(address, tmp_path):
    cluster = ntown.connect()
    both = cluster.run(binary("submit", 5, "--objective=both").stdout.strip()).result(60)
    assert both == [ntown.solve(5), ntown.solve(5, objective="city")]
    path = tmp_path / "sites.json"
    path.write_text("[[9,9],[0,1],[5,5],[0,0]]")
    result = cluster.run(binary("submit", 2, "--sites", path).stdout.strip()).result(60)
    assert (result.indices, result.points) == (None, [(0, 0), (0, 1)])


def test_a_run_outlasts_the_waiting_and_ends_by_cancel(address):
    run = ntown.connect().submit(range(1, 10**6))
    with pytest.raises(TimeoutError, match="of 999,999 sizes settled"):
        run.result(timeout=0.1)
    assert len(run.result(60, progress=lambda status: status.settled < 5)) >= 5
    assert run.status().state == "running"
    run.cancel()
    run.cancel()
    with pytest.raises(ntown.Stopped, match="cancelled"):
        run.result(60)
    assert len(run.result(partial=True)) == run.status().settled


def test_a_time_limit_pauses_the_run_and_nothing_looks_proven(address):
    run = ntown.connect().submit(300, time_limit=0.3, **HARD)
    result = run.result(60)
    assert run.status().state == "paused"
    assert not result.proven and "NOT PROVEN" in caption(result)
    assert result.lower_bound < result.cost == by_pairs(result.points, HARD["wrap"])
    run.cancel()
    assert not run.result(partial=True).proven


def test_waiting_outlasts_a_restart(start, start_coordinator, tmp_path):
    coordinator, _ = start_coordinator()
    run = ntown.connect(address_file=tmp_path / "address").submit(80)
    waiting = threading.Event()
    with ThreadPoolExecutor() as pool:
        future = pool.submit(run.result, 60, progress=lambda _: waiting.set())
        waiting.wait(60)
        coordinator.kill()
        coordinator.wait()
        _, address = start_coordinator()
        start("worker", "--threads", 1, "--coordinator", address)
        assert future.result().cost == 18478


def test_the_token_is_read_as_the_command_reads_it(address, monkeypatch, tmp_path):
    file = tmp_path / "token"
    file.write_text(os.environ["NTOWN_TOKEN"] + "\n")
    monkeypatch.setenv("NTOWN_TOKEN", "another-token")
    with pytest.raises(ConnectionError, match="token"):
        ntown.connect()
    ntown.connect(token_file=file)
    monkeypatch.setenv("NTOWN_TOKEN_FILE", str(file))
    ntown.connect()


def test_tls_is_read_as_the_command_reads_it(start_coordinator, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    key = "-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes"
    Path("extensions").write_text("basicConstraints=CA:FALSE\nsubjectAltName=IP:127.0.0.1\n")
    for arguments in (
        f"req {key} -x509 -subj /CN=ca -keyout ca.key -out ca.pem",
        f"req {key} -subj /CN=own -keyout own.key -out own.csr",
        "x509 -req -in own.csr -CA ca.pem -CAkey ca.key -set_serial 1 -extfile extensions -out own.pem",
    ):
        subprocess.run(["openssl", *arguments.split()], check=True, capture_output=True)
    options = ["--tls-cert=own.pem", "--tls-key=own.key", "--tls-client-ca=ca.pem"]
    _, address = start_coordinator(*options)
    with pytest.raises(ConnectionError, match="TLS"):
        ntown.connect(address)
    with pytest.raises(ValueError, match="tls_key"):
        ntown.connect(address, tls_ca="ca.pem", tls_cert="own.pem")
    run = ntown.connect(address, tls_ca="ca.pem", tls_cert="own.pem", tls_key="own.key").submit(7)
    for name, file in ("CA", "ca.pem"), ("CERT", "own.pem"), ("KEY", "own.key"):
        monkeypatch.setenv(f"NTOWN_TLS_{name}", file)
    wait_until(lambda: "worker" in ntown.connect(address).run(run.id).status().detail)


def test_an_absent_coordinator_is_named():
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(ConnectionError, match=address):
            ntown.connect(address)


def test_the_examples_of_the_guide_run(address, monkeypatch, tmp_path):
    guide = Path(__file__).parents[2] / "docs/python.md"
    examples = re.findall(r"```python\n(.*?)```", guide.read_text(), re.DOTALL)
    assert examples
    monkeypatch.chdir(tmp_path)
    exec("\n".join(examples), {})  # noqa: S102
