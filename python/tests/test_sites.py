"""Each form of sites, and the options that go with them."""

import itertools
import json
import pickle
from fractions import Fraction

import ntown
import numpy as np
import pandas as pd
import pytest
from support import binary, by_pairs, caption


def test_wrapped_axes_with_repeats_agree_with_trying_all():
    sites = np.random.default_rng(2).integers(0, 4, size=(11, 2)) * 2
    wiring = {"wrap": (8, 0), "allow_repeats": True}
    for result in ntown.solve(range(1, 12), sites=sites, **wiring):
        sets = itertools.combinations(sites.tolist(), result.n)
        assert result.cost == min(by_pairs(points, (8, 0)) for points in sets)
        assert len(set(result.indices)) == result.n
        assert result.points == list(map(tuple, sites[result.indices].tolist()))
        assert ntown.cost(result.points, **wiring) == result.cost == result.lower_bound


def test_a_period_may_be_finer_than_the_sites():
    result = ntown.solve(2, sites=[(0, 0), (3, 0), (7, 0)], wrap=(7.5, 0))
    assert (result.cost, result.points) == (Fraction(1, 2), [(0, 0), (7, 0)])
    assert ntown.cost(result.points, wrap=(7.5, 0)) == result.cost
    assert "cost 0.5" in caption(result)


def test_of_one_place_earlier_names_and_then_earlier_rows_are_chosen():
    sites = [(5, 5), (0, 0), (9, 0), (0, 0), (0, 0)]
    assert ntown.solve(2, sites=sites, allow_repeats=True).indices == [1, 3]
    frame = pd.DataFrame(sites, columns=["x", "y"]).assign(name=list("azbyx"))
    result = ntown.solve(2, sites=frame, allow_repeats=True)
    assert (result.indices, result.names) == ([3, 4], ["y", "x"])


def test_frames_are_read_by_their_columns_and_count_rows():
    columns = {"load": [1, 2, 3], "Y": [9, 0, 1], "host": list("abc"), "X": [9, 4, 4]}
    frame = pd.DataFrame(columns, index=[30, 20, 10])
    result = ntown.solve(2, sites=frame)
    assert (result.indices, result.names, result.points) == ([1, 2], ["b", "c"], [(4, 0), (4, 1)])
    assert ntown.solve(2, sites=frame, names="load").names == ["2", "3"]
    assert ntown.solve(2, sites=frame.set_index("host")).names == ["b", "c"]
    assert ntown.solve(2, sites=frame, columns=("load", "X", "Y")).cost == 2
    assert ntown.solve(2, sites=pd.DataFrame([(0, 0), (9, 9), (0, 1)])).indices == [0, 2]
    with pytest.warns(UserWarning, match="degrees"):
        ntown.cost(pd.DataFrame({"lat": [1, 2], "lon": [3, 4]}))


@pytest.mark.parametrize("shape", [(4, 2), (2, 2), (3, 3), (2, 5), (2, 2, 2), (3, 2, 3)])
@pytest.mark.parametrize("count", [1, 2, 3, 4])
def test_masks_and_nonzero_are_their_true_cells(shape, count):
    mask = np.random.default_rng(count).permutation(np.prod(shape)).reshape(shape) < count
    sizes = range(1, count + 1)
    expected = ntown.solve(sizes, sites=np.argwhere(mask))
    forms = [mask, mask.tolist(), list(mask), list(np.argwhere(mask))]
    if count not in (2, 3):
        forms += [np.nonzero(mask), np.where(mask), pickle.loads(pickle.dumps(np.nonzero(mask)))]
    if mask.ndim == 2:
        forms.append(pd.DataFrame(mask))
    for sites in forms:
        found = ntown.solve(sizes, sites=sites)
        assert found == expected
        assert all(mask[point] for point in found[-1].points)


@pytest.mark.filterwarnings("error")
def test_a_list_of_arrays_is_points():
    assert ntown.cost(list(np.array([[0, 5], [1, 9]]).T)) == 13
    for points in [(0, 5), (1, 7)], [(0, 5, 1), (1, 7, 2)], [(0, 5, 1), (1, 7, 2), (2, 8, 8)]:
        mask = np.zeros((9,) * len(points[0]), bool)
        mask[tuple(zip(*points))] = True
        assert ntown.solve(len(points), sites=list(np.argwhere(mask))).points == points
    with pytest.raises(ValueError, match="np.column_stack"):
        ntown.cost(list(np.nonzero(np.eye(4))))


@pytest.mark.parametrize("axes", [2, 3])
@pytest.mark.parametrize("count", [2, 3])
def test_a_tuple_that_could_be_points_or_axes_is_points_with_a_warning(axes, count):
    mask = np.zeros((9,) * axes, bool)
    mask[tuple(np.array([[0, 1, 3], [5, 7, 8], [1, 2, 6]])[:axes, :count])] = True
    nonzero = np.nonzero(mask)
    copies = tuple(axis.copy() for axis in nonzero)
    for given in nonzero, copies, pickle.loads(pickle.dumps(nonzero)), tuple(np.argwhere(mask)):
        with pytest.warns(UserWarning, match="np.column_stack.*np.argwhere") as caught:
            found = ntown.solve(len(given), sites=given)
        assert found.points == [tuple(point) for point in given]
        assert caught[0].filename == __file__


@pytest.mark.parametrize("kind", ["float32", "float16"])
def test_narrow_floats_gain_no_digits(kind):
    sites = np.array([[0.1, 0], [0.3, 0], [7.5, 1]], dtype=kind)
    frame = pd.DataFrame({"x": sites[:, 0], "y": [0, 0, 1]})
    records = frame.to_records(index=False)
    for given in sites, sites.round(1), list(sites), list(map(tuple, sites)), frame, records:
        assert ntown.solve(2, sites=given).cost == Fraction(1, 5)


def test_rounding_is_the_same_in_memory_and_in_a_file(tmp_path):
    sites = [(0.25, -0.25), (1 / 3, 1e-30), (100, 0.04)]
    path = tmp_path / "sites.csv"
    pd.DataFrame(sites, columns=["x", "y"]).to_csv(path, index=False)
    result = ntown.solve(2, sites=sites, round=1)
    assert result.points == [(Fraction(3, 10), Fraction(-3, 10)), (Fraction(3, 10), 0)]
    assert ntown.solve(2, sites=path, round=1) == result


def test_a_file_gives_what_the_binary_gives(tmp_path):
    path = tmp_path / "nodes.csv"
    path.write_text("# free nodes\nhost,x,y,z\nd,7,0,1\nb,3,0,1\n\nc,7,0,1\na,0,0,1\n")
    flags = ["--wrap=8,2,4", "--allow-repeats", "--format=json"]
    [row] = json.loads(binary("solve", 3, "--sites", path, *flags).stdout)
    result = ntown.solve(3, sites=str(path), wrap=(8, 2, 4), allow_repeats=True)
    assert (3 * result.cost, result.names) == (int(row["cost_x3"]), row["names"])
    assert result.indices == [0, 2, 3]


def test_sites_on_one_line_keep_their_order(tmp_path):
    path = tmp_path / "sites.json"
    path.write_text("[[9,9],[0,1],[5,5],[0,0]]")
    assert ntown.solve(2, sites=path).indices == [1, 3]


def test_files_tell_of_their_faults(tmp_path):
    path = tmp_path / "nodes.csv"
    with pytest.raises(FileNotFoundError, match=r"nodes\.csv"):
        ntown.solve(1, sites=path)
    path.write_text("x,y,state\n0,0,idle\n0,0,down\n")
    with pytest.warns(UserWarning, match="state"), pytest.raises(ValueError, match="line 3"):
        ntown.solve(1, sites=path)


@pytest.mark.parametrize(
    "options, cause",
    [
        ({"wrap": (8, 8)}, "only to sites"),
        ({"time_limit": 1}, "only to sites"),
        ({"sites": [(0, 0), (0, 0)]}, "index 1 repeats.*index 0.*allow_repeats=True"),
        ({"sites": [(0, 0), (9, 0)], "wrap": (8, 0)}, "index 1: x = 9 is a whole period"),
        ({"sites": [(0, 0)], "wrap": (8,)}, "^wrap needs 2 periods"),
        ({"sites": [(0, 0)], "wrap": (-8, 0)}, "negative"),
        ({"sites": [(0, 0)], "wrap": (None, 0)}, "None is no period"),
        ({"sites": [(0, 0)], "wrap": 8}, "a period for each axis"),
        ({"sites": [(0, 0)], "round": -1}, "round is a number of decimals"),
        ({"sites": [(0, 0)], "time_limit": float("nan")}, "time_limit is from"),
        ({"sites": [(0, 0)], "names": "host"}, "only to a DataFrame or a file"),
        ({"sites": [(0, 0)], "progress": "yes"}, "progress is True"),
        ({"sites": np.ones(4, bool)}, "2 or 3 axes"),
        ({"sites": np.ones((2, 2, 2, 2), bool)}, "2 or 3 axes"),
        ({"sites": np.ones((4, 4), int)}, "mask must be of booleans"),
        ({"sites": np.zeros((4, 4), bool)}, "site"),
        ({"sites": [[True, 2]]}, "only True and False"),
        ({"sites": pd.DataFrame({"a": [1], "b": [2]})}, r"'a'.*columns=\(x, y\)"),
        ({"sites": pd.DataFrame({"x": [1], "y": [2]}), "columns": ("x", "c")}, "names 'c'"),
        ({"sites": pd.DataFrame({"x": [1, None], "y": [2, 3]})}, "'x' has no value at index 1"),
        ({"sites": pd.DataFrame({"x": ["1"], "y": [2]})}, "'x' does not hold numbers"),
    ],
)
def test_bad_input_is_named(options, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        ntown.solve(1, **options)
