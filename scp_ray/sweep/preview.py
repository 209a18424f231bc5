"""What `--dry-run` prints. Nothing is started, downloaded or written."""

from collections import Counter

from scp_ray.benchmarks.catalogue import Entry
from scp_ray.benchmarks.store import DownloadEstimate, GraphStore
from scp_ray.messages import counted, printable
from scp_ray.quantities import format_bytes
from scp_ray.results.graph_finder import GraphFinder
from scp_ray.results.load import read_record_files, split_current
from scp_ray.results.plan import Plan
from scp_ray.sweep.pending import Pending
from scp_ray.sweep.requests import settings_of
from scp_ray.sweep.runner import Sweep

_SWITCHES = {"heuristic_only": ", heuristic only", "split": ", split", "certify": ", certified"}


def preview(sweep: Sweep) -> str:
    table, _ = split_current(read_record_files(sweep.folder).rows())
    pending = sweep.survey(table)
    lines = [
        *(line for plan in sweep.plans for line in _describe(plan)),
        f"Graphs: {_downloads(pending, sweep.finder)}",
        *([f"Stored optima to certify: {pending.certificates}"] if pending.certificates else []),
        f"Results: {sweep.folder.location}; {pending.done} done, {len(pending)} to run",
        f"{pending.planned} instances",  # each once for every solver and seed
    ]
    return "\n".join(map(printable, lines))


def _describe(plan: Plan) -> list[str]:
    benchmarks = Counter(graph.benchmark for graph in plan.graphs)
    s_values = sorted({s for graph in plan.graphs for s in graph.s})
    settings = settings_of(plan)
    memory, seeds, shard = settings.memory_limit, settings.seeds, settings.shard
    limits = f"{settings.timeout:g} s, {format_bytes(memory) if memory else 'node memory'}"
    limits += "".join(words for key, words in _SWITCHES.items() if getattr(settings, key))
    return [
        *(f"Benchmark {name}: {counted(count, 'graph')}" for name, count in benchmarks.items()),
        f"s: {','.join(map(str, s_values))}",
        f"Solvers: {', '.join(plan.solvers)}",
        *([f"Seeds: {','.join(map(str, seeds))}"] if seeds else []),
        *([f"Shard: {shard[0]} of {shard[1]}"] if shard else []),
        f"Limits: {limits}",
    ]


def _downloads(pending: Pending, finder: GraphFinder) -> str:
    by_store: dict[GraphStore, list[Entry]] = {}
    keys = list(pending.graphs | pending.uncertified)
    for key in keys:
        by_store.setdefault(finder.store(key), []).append(finder.entry(key))
    estimates = [store.download_estimate(entries) for store, entries in by_store.items()]
    total = DownloadEstimate(sum(e.graphs for e in estimates), sum(e.bytes for e in estimates))
    offline = all(finder.store(key) is finder.store(key, download=False) for key in keys)
    return f"{total} (offline, they will be missing)" if total.graphs and offline else str(total)
