"""What `--dry-run` prints. Nothing is started, downloaded or written."""

from collections import Counter

from scp_ray.messages import counted, printable
from scp_ray.quantities import format_bytes
from scp_ray.results.budget import cpu_time
from scp_ray.results.load import read_record_files, split_current
from scp_ray.results.plan import Plan
from scp_ray.sweep.absent import Absent
from scp_ray.sweep.requests import settings_of
from scp_ray.sweep.runner import Sweep

_SWITCHES = {"heuristic_only": ", heuristic only", "split": ", split", "certify": ", certified"}


def preview(sweep: Sweep) -> str:
    table, _ = split_current(read_record_files(sweep.folder).rows())
    pending = sweep.survey(table)
    instances, runs = pending.instances, pending.planned
    lines = [
        *(line for plan in sweep.plans for line in _describe(plan)),
        f"Graphs: {Absent(pending, sweep.finder)}",
        *([f"Budget: {cpu_time(sweep.budget.left)} of CPU time"] if sweep.budget else []),
        *([f"Stored optima to certify: {pending.certificates}"] if pending.certificates else []),
        f"Results: {sweep.folder.location}; {pending.done} done, {len(pending)} to run",
        f"{runs} runs on " * (runs != instances) + counted(instances, "instance"),
    ]
    return "\n".join(map(printable, lines))


def _describe(plan: Plan) -> list[str]:
    benchmarks = Counter(graph.benchmark for graph in plan.graphs)
    s_values = sorted({s for graph in plan.graphs for s in graph.s})
    settings = settings_of(plan)
    memory, seeds, shard = settings.memory_limit, settings.seeds, settings.shard
    seconds = f"{settings.timeout:g} s" + " of CPU time" * (settings.clock == "cpu")
    limits = "a shared budget" if settings.budget else seconds
    limits += f", {format_bytes(memory) if memory else 'node memory'}"
    limits += "".join(words for key, words in _SWITCHES.items() if getattr(settings, key))
    return [
        *(f"Benchmark {name}: {counted(count, 'graph')}" for name, count in benchmarks.items()),
        f"s: {','.join(map(str, s_values))}",
        f"Solvers: {', '.join(plan.solvers)}",
        *([f"Seeds: {','.join(map(str, seeds))}"] if seeds else []),
        *([f"Shard: {shard[0]} of {shard[1]}"] if shard else []),
        f"Limits: {limits}",
    ]
