"""What several test files need. NTOWN names the binary to compare the package with."""

import itertools
import os
import random
import subprocess
import sysconfig
import time
from xml.etree import ElementTree

COMMAND = os.path.join(sysconfig.get_path("scripts"), "ntown")

# No test waits long enough for 300 of these to be proven.
_random = random.Random(1)
HARD = {
    "sites": sorted({tuple(_random.randrange(60) for _ in range(3)) for _ in range(900)}),
    "wrap": (60, 60, 60),
}


def binary(*arguments):
    command = [os.environ["NTOWN"], *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def by_pairs(points, wrap=(0, 0, 0)):
    def distance(a, b, period):
        return min(abs(a - b), period - abs(a - b)) if period else abs(a - b)

    return sum(sum(map(distance, p, q, wrap)) for p, q in itertools.combinations(points, 2))


def wait_until(holds):
    deadline = time.monotonic() + 60
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def caption(drawn):
    return " ".join(ElementTree.fromstring(drawn._repr_svg_()).itertext())
