"""The shipped experiments."""

import random
import re

from scp_ray.benchmarks.catalogue import PAPER_BENCHMARKS
from scp_ray.shipped import CONFIGS
from scp_ray.sweep.config import make_settings
from scp_ray.sweep.planning import make_plan


def test_the_uniform_sample_is_the_start_of_the_draw_that_it_describes():
    text = (CONFIGS / "experiments" / "uniform-sample.toml").read_text()
    listed = [(name, int(s)) for name, s in re.findall(r'\["([^"]+)", (\d+)\]', text)]
    names, generator = sorted({name for name, _ in listed}), random.Random(1)
    generator.shuffle(names)
    assert listed == [(name, generator.choice((2, 3, 4, 5, 6, 8, 10, 15))) for name in names]
    assert len(listed) == 175
    planned = {key[:3] for key in make_plan(make_settings("uniform-sample")).runs()}
    assert {key[1:] for key in planned} == set(listed[: len(planned)])
    assert {key[0] for key in planned} == set(PAPER_BENCHMARKS)
