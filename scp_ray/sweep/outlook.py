"""What a budget has left open, and what a larger one would probably prove."""

import math
from collections.abc import Iterable, Mapping
from itertools import accumulate

from scp_ray.messages import counted, printable
from scp_ray.results.budget import Budget, cpu_time
from scp_ray.results.record import Run
from scp_ray.run.estimates import in_a_sentence
from scp_solver.standing import Standing

_MOST_LISTED = 5


def _between(run: Run, saved: Standing) -> str:
    guess = f"; {in_a_sentence(saved.estimate)}" if saved.estimate else ""
    return f"{run}, between {saved.size} and {saved.upper_bound}{guess}"


def seconds_left(saved: Standing | None) -> float:
    return saved.estimate.cpu_seconds_left if saved and saved.estimate else math.inf


def with_budget(command: str, seconds: float) -> str:
    return f"{command} --budget {cpu_time(seconds).replace(' ', '')}"


def closing_account(
    budget: Budget,
    proved: int,
    untried: int,
    still_open: Mapping[Run, Standing | None],
    resume: str,
) -> str:
    """`resume` is the command that goes on."""
    never = f", {untried} of them untried" * bool(untried)
    lines = [
        f"Spent {budget}, and proved {counted(proved, 'run')}. Open: {len(still_open)}{never}."
    ]
    saved = {run: each for run, each in still_open.items() if each}
    nearest = sorted(saved, key=lambda run: seconds_left(saved[run]))[:_MOST_LISTED]
    lines += (f"  {_between(run, saved[run])}" for run in nearest)
    if nearest and len(still_open) > len(nearest):
        lines.append(f"  and {len(still_open) - len(nearest)} more: see `scp-ray status --json`")
    if not still_open:
        return lines[0]
    more, estimates = 10 * budget.seconds, [e.estimate for e in saved.values() if e.estimate]

    def within(costs: Iterable[float]) -> int:
        return sum(total <= more for total in accumulate(sorted(costs)))

    if estimates:
        likely = within(each.cpu_seconds_left for each in estimates)
        least, most = within(e.at_most for e in estimates), within(e.at_least for e in estimates)
        unknown = len(still_open) - len(estimates)
        lines.append(
            f"Ten times the budget, {cpu_time(more)}, would probably prove {likely} of them"
            + f" ({least} to {most})" * (least < most)
            + f", leaving aside {unknown} without an estimate" * bool(unknown)
            + "."
        )
    else:
        lines.append("None has an estimate yet, so what ten times the budget proves is unknown.")
    lines.append(f"To go on: {with_budget(resume, more)}")
    return "\n".join(map(printable, lines))
