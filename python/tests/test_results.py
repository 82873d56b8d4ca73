"""Results as data and as pictures."""

import dataclasses
import json
import pickle
from pathlib import Path

import ntown
import pandas as pd
import pytest
from support import caption


def test_a_list_of_results_makes_a_clean_frame():
    results = ntown.solve([2, 3]) + ntown.solve([2], sites=[(0, 0), (9, 9), (0, 1)])
    frame = pd.DataFrame(results)
    assert " ".join(frame.columns) == "n objective cost shapes indices proven lower_bound names"
    assert frame["cost"].tolist() == [1, 4, 1]
    assert (frame["cost"].dtype, frame["proven"].dtype) == ("int64", "bool")
    assert frame["shapes"][1][0]["columns"] == results[1].shapes[0].columns
    assert dataclasses.replace(results[2], names=["a", "b"]).points == [(0, 0), (0, 1)]


def test_a_shape_has_a_picture_with_the_cost_of_its_objective():
    assert "cost 124" in caption(ntown.solve(11).shapes[2])
    assert "cost 68" in caption(ntown.solve(9, dimensions=3).shapes[0])
    city = pickle.loads(pickle.dumps(ntown.solve(11, objective="city").shapes[0]))
    assert "135" in caption(city)


def test_results_and_shapes_are_plain_dataclasses():
    for found in ntown.solve(3), ntown.solve(3, dimensions=3), ntown.solve(1, sites=[(0, 0)]):
        assert json.loads(json.dumps(dataclasses.asdict(found)))["cost"] == found.cost
    assert dataclasses.asdict(ntown.solve(4))["shapes"][0]["columns"] == (2, 2)
    assert [field.name for field in dataclasses.fields(ntown.Shape)] == ["_n", "columns", "heights"]
    with pytest.raises(dataclasses.FrozenInstanceError):
        ntown.solve(4).shapes[0].columns = ()


def test_the_constructors_of_the_first_release_work():
    square = ntown.Shape(4, (2, 2), None)
    built = ntown.Result(4, "town", 8, (square,), None, None, None)
    solved = ntown.solve(4)
    assert (built, built.points, caption(built)) == (solved, solved.points, caption(solved))
    assert (built.proven, built.lower_bound, built.names) == (True, 8, None)
    assert ntown.Result(4, "town", 8, (square,), None, proven=False).lower_bound == 0
    chosen = ntown.solve(2, sites=[(9, 9), (0, 0), (0, 1)])
    copied = ntown.Result(2, "town", 1, (), [1, 2], chosen._found, chosen._sites)
    assert (copied, copied.points) == (chosen, [(0, 0), (0, 1)])


def test_pickles_of_the_first_release_load():
    *old, shape = pickle.loads((Path(__file__).parent / "data/first-release.pickle").read_bytes())
    new = [
        ntown.solve(11),
        ntown.solve(11, objective="city"),
        ntown.solve(9, dimensions=3),
        ntown.solve(2, sites=[(9, 9), (0.5, 0), (0, 1)]),
    ]
    assert old == new == pickle.loads(pickle.dumps(old))
    assert [(it.points, it._repr_svg_()) for it in old] == [
        (it.points, it._repr_svg_()) for it in new
    ]
    assert caption(old[1].shapes[0]) == caption(new[1].shapes[0])
    assert {shape} == {ntown.solve(7).shapes[0]}


def test_only_what_is_meant_is_public():
    assert {name for name in dir(ntown) if not name.startswith("_")} == set(ntown.__all__)
