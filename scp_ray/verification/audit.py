"""Every check of OUT folders, and the verdict in words."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from tqdm import tqdm

from scp_ray.errors import InputError
from scp_ray.messages import counted, printable
from scp_ray.results.folder import Folder, open_folder
from scp_ray.results.load import Results, load_results, read_record_files
from scp_ray.results.record import FAILURES, Record
from scp_ray.results.schema import to_records
from scp_ray.verification.checksums import checksum_faults
from scp_ray.verification.claims import find_conflicts
from scp_ray.verification.records import inner_faults, name_of, set_faults
from scp_ray.verification.solved_graphs import SolvedGraphs

_SCOPE = "This checks that the sets are valid and that the records agree."


@dataclass
class Audit:
    records: list[Record] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    sets_checked: int = 0
    optima_certified: int = 0
    graphs_unavailable: int = 0


def audit(outs: Sequence[str], data_dir: Path | None = None) -> Audit:
    """Check the folders `outs`, each against its graphs and all against each other.

    A graph that is no longer where its sweep found it is looked for in `data_dir`.
    """
    all_results = [load_results(out, attempts=True) for out in dict.fromkeys(outs)]
    found, earlier = Audit(), []
    folders: dict[int, str] = {}
    for results in all_results:
        folder = f"{results.location}: " if len(all_results) > 1 else ""
        found.faults += (folder + fault for fault in _check_folder(found, results, data_dir))
        folders |= {id(record): folder for record in found.records if id(record) not in folders}
        earlier += to_records(results.superseded)
    found.faults += (
        f"{folders[id(conflict.record)]}{name_of(conflict.record)}: {conflict.reason}"
        for conflict in find_conflicts(found.records, earlier)
        if id(conflict.record) in folders
    )
    return found


def _check_folder(found: Audit, results: Results, data_dir: Path | None) -> Iterator[str]:
    """Yields its faults, and adds its records and counts to `found`."""
    folder = open_folder(results.location)
    graphs = SolvedGraphs(folder, results.plans, data_dir)
    yield from checksum_faults(folder)
    for name, reason in read_record_files(folder).damaged.items():
        yield f"{name}: the file is damaged: {reason}"
    by_graph: dict[tuple[str, str, str | None], list[Record]] = defaultdict(list)
    for record in to_records(results.table):
        yield from (f"{name_of(record)}: {fault}" for fault in inner_faults(record))
        if record.size is None and record.vertices is None:
            found.records.append(record)
        else:
            by_graph[record.benchmark, record.graph, record.graph_sha256].append(record)
    for records in tqdm(by_graph.values(), unit="graph", disable=None, leave=False):
        yield from _check_sets(found, folder, graphs, records)


def _check_sets(
    found: Audit, folder: Folder, graphs: SolvedGraphs, records: list[Record]
) -> Iterator[str]:
    first = records[0]
    try:
        graph = graphs.open(first)
    except InputError as error:
        unchecked = f"{counted(len(records), 'record')} not checked"
        yield f"{first.benchmark}/{first.graph}: {unchecked}: {error}"
        found.graphs_unavailable += 1
        found.records += records
        return
    for record in records:
        faults = list(set_faults(graph, record))
        found.sets_checked += record.vertices is not None
        # A record whose set fails loses its claim: it must accuse no other.
        found.records.append(replace(record, size=None) if faults else record)
        if record.certified:
            from scp_ray.verification.certificates import certificate_fault

            if shortfall := certificate_fault(folder, graph, record):
                faults.append(shortfall)
            else:
                found.optima_certified += 1
        yield from (f"{name_of(record)}: {fault}" for fault in faults)


def verdict(found: Audit) -> str:
    lines = [f"FAULT {fault}" for fault in found.faults]
    outcome = counted(len(found.faults), "fault") if found.faults else "no fault"
    lines.append(
        f"Checked {counted(found.sets_checked, 'set')} in "
        f"{counted(len(found.records), 'record')}: {outcome}."
    )
    if without_set := [record for record in found.records if record.vertices is None]:
        failed = sum(record.status in FAILURES for record in without_set)
        lines.append(
            f"Records with no set to check: {len(without_set)} ({failed} error or missing)."
        )
    if found.graphs_unavailable:
        lines.append(
            "If graphs have moved, name their folder with --data-dir, or fetch them again."
        )
    return "\n".join(map(printable, [*lines, _scope(found)]))


def _scope(found: Audit) -> str:
    if not found.optima_certified:
        return f"{_SCOPE} It does not prove their optimality again."
    optima = sum(record.status == "optimal" for record in found.records)
    others = " The others rest on their solvers." * (optima > found.optima_certified)
    return f"{_SCOPE} Certificates prove {found.optima_certified} of the {optima} optima.{others}"
