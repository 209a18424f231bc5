from functools import partial

import pytest

pytest.register_assert_rewrite("tests.sweep.harness")

from tests.sweep.harness import Lab  # noqa: E402


@pytest.fixture
def lab(tmp_path):
    lab = Lab(tmp_path)
    yield lab
    lab.close()


@pytest.fixture
def ray(monkeypatch):
    from tests.sweep.stand_in import StandIn

    stand_in = StandIn(monkeypatch)
    yield stand_in
    stand_in.close()


@pytest.fixture
def sweep(lab, ray, monkeypatch):
    """Sweeps the lab's graphs on the stand-in, with frequent snapshots. Returns the records."""
    from scp_ray.sweep import requests, runner
    from scp_ray.sweep.config import make_settings

    monkeypatch.setenv("SCP_RAY_CACHE_DIR", lab.environment["SCP_RAY_CACHE_DIR"])
    monkeypatch.setattr(requests, "Request", partial(requests.Request, keep_seconds=0.05))

    def sweep(**options):
        ray.assignments.clear()
        options = {"graphs": lab.graphs, "s": 3, "out": lab.out, "address": "stand-in"} | options
        sweep.outcome = runner.Sweep.of(make_settings(**options)).run()
        return lab.stored_so_far(options["out"])

    return sweep
