"""The `ntown` command that the wheel installs."""

import os
import signal
import sys

from . import _native


def main() -> None:
    """Undo what Python has done to the process, and then be the binary."""
    # Python leaves an ignored SIGINT alone, as in a script's background jobs, and so must we.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    # As Rust does, so that a data file never takes the place of a closed standard stream.
    for descriptor in range(3):
        try:
            os.fstat(descriptor)
        except OSError:
            os.set_inheritable(os.open(os.devnull, os.O_RDWR), True)
    _native.run_command(["ntown", *sys.argv[1:]])
