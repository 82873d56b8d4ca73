"""Solving and costing with the installed package."""

import doctest
import itertools
import json
import os
import pickle
import signal
import subprocess
import sys
import threading
from decimal import Decimal
from fractions import Fraction
from xml.etree import ElementTree

import ntown
import pytest
from support import binary, by_pairs, wait_until


def test_the_examples_in_the_help_hold():
    assert doctest.testmod(ntown) == (0, 3)


def test_cities_are_those_of_the_binary():
    rows = json.loads(binary("solve", "1..80", "--objective=city", "--format=json").stdout)
    found = ntown.solve(range(1, 81), objective="city")
    assert all(type(result.cost) is Fraction for result in found)
    assert [(3 * it.cost, [list(shape.columns) for shape in it.shapes]) for it in found] == [
        (int(row["cost_x3"]), row["columns"]) for row in rows
    ]
    assert ntown.cost(found[71].shapes[0].points, objective="city") == found[71].cost


def test_sizes_keep_their_order():
    assert [it.n for it in ntown.solve([9, 2, 9])] == [9, 2, 9]
    assert ntown.solve(range(0)) == []
    assert ntown.solve(1e2) == ntown.solve(100, method="dp", threads=1)


@pytest.mark.parametrize("dimensions", [2, 3])
def test_the_points_of_a_shape_have_its_cost(dimensions):
    result = ntown.solve(50, dimensions=dimensions)
    points = result.shapes[0].points
    assert type(result.cost) is int and len(points[0]) == dimensions
    assert by_pairs(points) == ntown.cost(points) == result.cost


def test_sites_are_exact():
    sites = [(9, 9), (0.1, 0), (Fraction(7, 2), 1), (Decimal("0.3"), 0)]
    result = ntown.solve(2, sites=sites)
    assert (result.cost, result.indices, result.shapes) == (Fraction(1, 5), [1, 3], ())
    assert ntown.cost([(10**18, 0, 0), (-(10**18), 0, 1)]) == 2 * 10**18 + 1


def test_numpy_arrays_are_taken():
    numpy = pytest.importorskip("numpy")
    sites = numpy.random.default_rng(1).integers(0, 1000, size=(12, 3))
    result = ntown.solve(numpy.int64(4), sites=sites)
    best = min(map(by_pairs, itertools.combinations(sites.tolist(), 4)))
    assert result.cost == ntown.cost(sites[result.indices]) == best
    assert ntown.solve(numpy.arange(3, 5), sites=sites.astype(float))[1] == result


@pytest.mark.parametrize(
    "n, options",
    [
        (0, {}),
        (10**13, {}),
        (9, {"dimensions": 4}),
        (9, {"dimensions": 3, "objective": "city"}),
        (10**6, {"method": "dp"}),
    ],
)
def test_errors_have_the_words_of_the_binary(n, options):
    with pytest.raises(ValueError) as refusal:
        ntown.solve(n, **options)
    flags = [f"--{name}={value}" for name, value in options.items()]
    assert str(refusal.value) in binary("solve", str(n), *flags).stderr


@pytest.mark.parametrize(
    "sites, cause",
    [
        ([(0, 0)], "there are only 1"),
        ([(0, 0), (1, 1), (0.0, 0)], "index 2 repeats"),
        ([(0, 0), (1, 1, 1)], "index 1 has 3 coordinate"),
        ([(0, 0), (float("nan"), 1)], "nan is not a coordinate"),
        ([(0, 0), (Fraction(1, 3), 1)], "more than 18 decimals"),
        ([(0.5, 0), (10**18, 1)], "index 1 has a coordinate beyond"),
    ],
)
def test_bad_sites_are_named(sites, cause):
    with pytest.raises(ValueError, match=cause):
        ntown.solve(2, sites=sites)


@pytest.mark.parametrize("options", [{}, {"dimensions": 3}, {"sites": [(0, 0), (0, 1), (5, 5)]}])
def test_a_result_has_a_picture_also_after_pickling(options):
    result = pickle.loads(pickle.dumps(ntown.solve(2, **options)))
    assert "cost 1" in ElementTree.fromstring(result._repr_svg_()).itertext()


def test_other_threads_run_and_ctrl_c_ends_the_solve_with_all_its_threads():
    def computing():
        names = (f"/proc/{os.getpid()}/task/{task}/comm" for task in os.listdir("/proc/self/task"))
        return subprocess.run(["grep", "-qs", "compute", *names], check=False).returncode == 0

    def interrupt():
        wait_until(computing)
        os.kill(os.getpid(), signal.SIGINT)

    # A process that a script starts in the background ignores SIGINT.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    wait_until(lambda: not computing())
    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        ntown.solve(range(1, 10**6))
    wait_until(lambda: not computing())
    assert ntown.solve(7).cost == 38


def test_generated_grpc_stubs_stay_importable(tmp_path):
    (tmp_path / "ntown/v1").mkdir(parents=True)
    (tmp_path / "ntown/v1/coordinator_pb2.py").touch()
    code = "from ntown import solve; from ntown.v1 import coordinator_pb2"
    assert subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=False).returncode == 0
