"""From a stored plan to the requests of its runs."""

from itertools import product
from pathlib import Path

from scp_ray.errors import InputError
from scp_ray.results.plan import Plan, damaged_plan
from scp_ray.run.request import Request
from scp_ray.sweep.config import parse_options
from scp_ray.sweep.settings import SweepSettings
from scp_ray.sweep.solvers import chosen_solvers, techniques_at
from scp_solver.problems import SOLVERS, Ability
from scp_solver.techniques import Techniques

NEEDS = {"split": Ability.CONTINUE, "certify": Ability.CERTIFY}
"""A sweep's switches that do nothing for a solver without this ability."""


def settings_of(plan: Plan) -> SweepSettings:
    """A plan's settings, checked like a config's, since people edit these files too."""
    try:
        settings = SweepSettings.of(parse_options(plan.settings | {"solver": plan.solvers}, Path()))
        chosen_solvers(settings)
    except InputError as error:
        raise damaged_plan(plan.file, error) from None
    return settings


def requests_of(plan: Plan) -> dict[tuple[int, str, int | None], Request]:
    """The plan's requests by s, solver and seed. All its graphs share them."""
    settings, requests = settings_of(plan), {}
    s_values = {s for graph in plan.graphs for s in graph.s}
    for name, point in chosen_solvers(settings).items():
        outside = settings.outside_solvers.get(point.solver)
        abilities = Ability(0) if outside else SOLVERS[point.solver].abilities
        outside = outside and outside.at(point)
        for s, seed in product(s_values.difference(plan.skipped.get(name, ())), plan.seeds):
            requests[s, name, seed] = Request(
                solver=point.solver,
                s=s,
                seed=seed,
                seconds=settings.timeout,
                clock=settings.clock,
                budget=settings.budget,
                heuristic_only=settings.heuristic_only and not outside,
                techniques=Techniques() if outside else techniques_at(point),
                reading=settings.reading,
                memory_limit=settings.memory_limit,
                outside=outside,
                parameters=point.texts,
                split=settings.split and NEEDS["split"] in abilities,
                certify=settings.certify and NEEDS["certify"] in abilities,
                certificate_limit=settings.certificate_limit,
            )
    return requests
