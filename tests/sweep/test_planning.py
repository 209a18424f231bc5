"""Seeds, grids, shards and problems in a plan, and what a stored plan must withstand."""

import json
from collections import Counter

import pytest

from scp_ray.errors import InputError
from scp_ray.results.folder import open_folder
from scp_ray.results.plan import read_plans, save_plan
from scp_ray.sweep.config import make_settings
from scp_ray.sweep.planning import make_plan
from scp_ray.sweep.requests import requests_of
from scp_solver.problems import PROBLEMS
from tests.sweep.harness import resume

MINE = {"command": ["sh", "{graph}", "-a{alpha}"], "graph_format": "bin", "size_pattern": "(.)"}
TUNED = {"outside_solvers": {"mine": MINE}, "grids": {"mine": {"alpha": [0.5, "Two Words"]}}}


def plan(**options):
    return make_plan(make_settings(**{"benchmark": "sample", "s": [2, 3]} | options))


def test_a_plan_opens_whose_grid_varies_a_technique_that_is_gone(tmp_path):
    original = plan(grids={"scp-plus": {"further_failures": [0, 5], "cuts": False}})
    requests = requests_of(stored(tmp_path, original)).values()
    assert len(requests) == 4 and not any(each.techniques.cuts for each in requests)


def stored(folder, original):
    save_plan(open_folder(folder), original)
    (again,) = read_plans(open_folder(folder))
    return again


def test_each_point_of_a_grid_is_a_solver_also_after_the_plan_is_stored(tmp_path):
    grids = TUNED["grids"] | {"scp-plus": {"cuts": [True, False], "first_moves": 7}}
    original = plan(**TUNED | {"grids": grids}, solver="mine,scp-plus", seeds="1-2")
    requests = requests_of(stored(tmp_path, original))
    assert requests == requests_of(original)
    assert original.solvers == [
        *("mine:alpha=0.5", "mine:alpha=two_words"),
        *("scp-plus:cuts=true:first_moves=7", "scp-plus:cuts=false:first_moves=7"),
    ]
    assert requests[2, "mine:alpha=two_words", 1].outside.command[-1] == "-aTwo Words"
    ours = requests[3, "scp-plus:cuts=false:first_moves=7", 2]
    assert (ours.techniques.cuts, ours.techniques.first_moves) == (False, 7)
    assert (ours.solver, ours.seed, ours.parameters["cuts"]) == ("scp-plus", 2, "false")
    assert plan(**TUNED, solver="mine:alpha=0.5").solvers == ["mine:alpha=0.5"]


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"grids": {"scp-plus": {"cut": [True]}}}, "did you mean 'cuts'"),
        ({"grids": {"scp-plus": {"cuts": [1]}}}, "true or false"),
        ({"grids": {"scp-plus": {"first_moves": [-1]}}}, "at least 0"),
        ({"grids": {"scp-plus": {"first_moves": []}}}, "takes a list"),
        ({"grids": {"scp": {"cuts": [True]}}}, "scp has no settings"),
        ({"grids": {"scp-pls": {"a": 1}}}, "did you mean 'scp-plus'"),
        (TUNED | {"solver": "mine", "grids": {}}, "unknown placeholder 'alpha'"),
        (TUNED | {"solver": "mine", "grids": {"mine": {"alpha": 1, "b": 2}}}, "has no {b}"),
        (TUNED | {"grids": {"mine": {"alpha": ["a", "A"]}}}, "repeated"),
        (TUNED | {"grids": {"mine": {"seed": [1]}}}, "cannot be named"),
        (TUNED | {"solver": "mine", "problem": "plex"}, "bundle problem"),
        ({"solver": "kdbb", "problem": "bundle"}, "defective problem"),
        ({"problem": "plexx"}, "did you mean 'plex'"),
        ({"seeds": "5-1"}, "--seeds takes"),
        ({"shard": "0/2"}, "I/N"),
    ],
)
def test_a_wrong_request_is_refused_with_its_cause(options, complaint):
    with pytest.raises(InputError, match=complaint):
        plan(**options)


def test_a_problem_picks_its_default_solver():
    assert plan(problem="Defective").solvers == [next(iter(PROBLEMS["defective"].solvers))]


def test_an_outside_solver_gets_only_the_values_of_s_that_it_takes(tmp_path):
    declared = {"mine": MINE | {"command": ["sh", "{graph}"], "max_s": 2}}
    instances = stored(tmp_path, plan(outside_solvers=declared, solver="mine,scp")).runs()
    assert {each[2:4] for each in instances} == {(2, "mine"), (2, "scp"), (3, "scp")}
    with pytest.raises(InputError, match="max_s"):
        plan(outside_solvers=declared, solver="mine", s=3)


@pytest.mark.parametrize("count", [1, 2, 7, 1000])
def test_shards_split_a_sweep_evenly_and_keep_an_instances_solvers_together(count):
    options = {"seeds": "1-3", "solver": "scp,msb", "only": "johnson*"}
    whole = list(plan(**options).runs())
    numbers = range(1, min(count, len(whole)) + 1)
    shards = [list(plan(**options, shard=f"{i}/{count}").runs()) for i in numbers]
    assert Counter(each for shard in shards for each in shard) == Counter(whole)
    assert max(map(len, shards)) - min(map(len, shards)) <= 2
    assert all(each._replace(solver="scp") in shard for shard in shards for each in shard)


@pytest.mark.parametrize(
    "key", ["timeout", "memory_limit", "solvers", "settings", "size_pattern", "alt_url", "source"]
)
def test_a_misspelt_key_in_a_stored_plan_is_named(tmp_path, key):
    file = tmp_path / stored(tmp_path, plan(**TUNED, solver="mine")).file
    file.write_text(file.read_text().replace(json.dumps(key), json.dumps(key[:-1])))
    with pytest.raises(InputError, match=rf"{file.name}.*'{key[:-1]}'; did you mean '{key}'"):
        resume(str(tmp_path))
