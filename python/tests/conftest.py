"""A clean environment, and a real cluster on loopback."""

import os
import subprocess

import pytest
from support import COMMAND, wait_until


@pytest.fixture(autouse=True)
def no_settings(monkeypatch):
    settings = ("NTOWN_COORDINATOR", "NTOWN_TOKEN", "NTOWN_TLS")
    for name in list(os.environ):
        if name.startswith(settings):
            monkeypatch.delenv(name)


@pytest.fixture
def start():
    """Starts the command that the wheel has installed, and ends it after the test."""
    started = []

    def start(*arguments, **options):
        started.append(subprocess.Popen([COMMAND, *map(str, arguments)], **options))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()


@pytest.fixture
def start_coordinator(start, tmp_path):
    def start_coordinator(*options):
        address = tmp_path / "address"
        address.unlink(missing_ok=True)
        places = ["--data-dir", tmp_path / "data", "--address-file", address]
        process = start("coordinator", "--listen", "127.0.0.1:0", *places, *options)
        wait_until(lambda: address.exists() and address.read_text())
        return process, address.read_text().strip()

    return start_coordinator


@pytest.fixture
def address(start, start_coordinator, monkeypatch):
    """Of a coordinator with a token and one worker."""
    monkeypatch.setenv("NTOWN_TOKEN", "a-token-for-the-tests")
    _, address = start_coordinator()
    monkeypatch.setenv("NTOWN_COORDINATOR", address)
    start("worker", "--threads", 1)
    return address
