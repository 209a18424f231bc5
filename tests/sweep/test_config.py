import re

import pytest

from scp_ray.errors import InputError
from scp_ray.shipped import CONFIGS
from scp_ray.sweep.config import make_settings
from scp_ray.sweep.planning import make_plan


def config(folder, text):
    (path := folder / "sweep.toml").write_text(text)
    return path


@pytest.mark.parametrize(
    ("key", "given", "meant"),
    [
        ("s", "8, 2-4,3", (2, 3, 4, 8)),
        ("s", [2, "4-5"], (2, 4, 5)),
        ("s", range(2, 4), (2, 3)),
        ("timeout", "1.5m", 90),
        ("timeout", 1e-5, 1e-5),
        ("memory_limit", "1.5GiB", 3 * 2**29),
        ("benchmark", "Facebook, SAMPLE", ("facebook", "sample")),
        ("solver", ["SCP", "scp", "msb"], ("scp", "msb")),
    ],
)
def test_values_are_taken_as_people_write_them(key, given, meant):
    assert getattr(make_settings(**{key: given}), key) == meant


def test_options_win_over_a_config_whose_inputs_lie_beside_it(tmp_path):
    path = config(tmp_path, 'data-dir = "graphs"\ntimeout = "1h"\noffline = true\ns = [2, 3]')
    settings = make_settings(path, timeout="5", offline=False, s=None)
    assert (settings.timeout, settings.offline, settings.s) == (5, False, (2, 3))
    assert settings.data_dir == str(tmp_path / "graphs")


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("timout = 5", "did you mean 'timeout'"),
        ('offline = "no"', "true or false"),
        ("s = 2.5", "--s takes whole numbers"),
        ("jobs = true", "whole number"),
        ("benchmark = 3", "benchmark takes text"),
        ("timeout = ", "line 1"),
        ("[instances]\nC125.9 = 2", "quotes around a name"),
        ("[outside_solvers.scp]", "built-in"),
    ],
)
def test_a_wrong_config_is_named_with_the_cause(tmp_path, text, complaint):
    with pytest.raises(InputError, match=rf"sweep\.toml: .*{re.escape(complaint)}"):
        make_settings(config(tmp_path, f"{text}\n"))


def test_a_config_lists_exact_instances(tmp_path):
    text = (
        'data_dir = "."\ninstances = [["socfb-Duke14", 2], ["mine", [3, 4]], ["socfb-Duke14", 8]]'
    )
    path = config(tmp_path, text)

    def planned(**options):
        return [each[:3] for each in make_plan(make_settings(path, **options)).runs()]

    duke = ("facebook", "socfb-Duke14")
    assert planned() == [(*duke, 2), (*duke, 8), ("custom", "mine", 3), ("custom", "mine", 4)]
    assert planned(s="5-9") == [(*duke, 8)]


def test_every_shipped_experiment_plans_by_its_name(tmp_path):
    (tmp_path / "cond-mat.txt").write_text("1 2\n")  # the one graph that no benchmark has
    names = [file.stem for file in (CONFIGS / "experiments").iterdir()]
    assert names
    for name in names:
        assert make_plan(make_settings(name, data_dir=tmp_path)).graphs
    with pytest.raises(InputError, match=f"did you mean '{names[0]}'"):
        make_settings(names[0] + "x")
