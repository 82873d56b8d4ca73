"""The command that the wheel installs must behave as the binary does."""

import os
import resource
import signal
import subprocess
from pathlib import Path

import pytest
from support import COMMAND, HARD


def both(act):
    """What `act` sees of each of the two, which must be the same."""
    own = act(COMMAND)
    assert own == act(os.environ["NTOWN"])
    return own


def ending(*command, **options):
    ended = subprocess.run(command, capture_output=True, timeout=60, check=False, **options)
    return ended.returncode, ended.stdout, ended.stderr


@pytest.mark.parametrize(
    "arguments, status",
    [
        (["solve", "1..9", "--format=csv", "--quiet"], 0),
        (["--version"], 0),
        (["solve", "0"], 2),
        (["solve", "--no-such-option"], 2),
        (["solve", "2", "--sites", b"absent-\xff"], 1),
    ],
)
def test_output_and_exit_status(arguments, status):
    assert both(lambda program: ending("ntown", *arguments, executable=program))[0] == status


def test_closed_and_broken_streams():
    def broken(program):
        reader, writer = os.pipe()
        os.close(reader)
        with open(writer, "wb") as out:
            return subprocess.run([program, "solve", "9"], stdout=out, check=False).returncode

    assert both(broken) == 0
    both(lambda program: ending("sh", "-c", '"$0" solve 9 -q >&- <&-', program))


def test_a_limit_on_memory_makes_it_start_anew():
    script = 'ulimit -v 4000000; exec "$0" solve 9 -q'
    assert both(lambda program: ending("sh", "-c", script, program))[0] == 0


def test_a_limit_on_files_ends_it_by_its_signal(tmp_path):
    def limit():
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_FSIZE, (10, 10))

    arguments = ["solve", "1..50", "-q", "-o", tmp_path / "table"]
    both(lambda program: ending(program, *arguments, preexec_fn=limit)[0])


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("has_sites", [False, True])
def test_a_signal_ends_it_after_the_best_set_is_written(sent, has_sites, start, tmp_path):
    path = tmp_path / "sites.json"
    path.write_text(str(HARD["sites"]))
    problem = [300, "--sites", path, "--wrap=60,60,60"] if has_sites else ["1..999999"]
    process = solving(start, problem, signal.SIG_DFL)
    process.send_signal(sent)
    printed, _ = process.communicate(timeout=60)
    assert process.returncode == -sent
    assert ("NOT PROVEN" in printed) == has_sites


def test_an_ignored_ctrl_c_stays_ignored(start):
    process = solving(start, ["1..999999"], signal.SIG_IGN)
    status = Path(f"/proc/{process.pid}/status").read_text()
    assert int(status.split("SigIgn:")[1].split()[0], 16) >> (signal.SIGINT - 1) & 1


def test_a_coordinator_stops_cleanly(start_coordinator):
    process, _ = start_coordinator()
    process.terminate()
    assert process.wait(60) == 0


def solving(start, problem, on_ctrl_c):
    """A solve that has shown its first progress."""
    process = start(
        "solve",
        *problem,
        "--threads=1",
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, on_ctrl_c),
    )
    assert any("sizes settled" in line for line in process.stderr)
    return process
