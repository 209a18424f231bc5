"""A results folder as one file for a referee, with all that checking it takes."""

import gzip
import hashlib
import io
import platform
import tarfile
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from fnmatch import fnmatchcase
from importlib import metadata
from pathlib import Path
from string import Template
from typing import BinaryIO

from tqdm import tqdm

import scp_solver
from scp_ray.errors import InputError
from scp_ray.files import tidy_atomic_file
from scp_ray.messages import unknown_name
from scp_ray.results.certificates import certificate_name
from scp_ray.results.folder import open_folder
from scp_ray.results.kept_graphs import encoded, kept_name
from scp_ray.results.load import RECORDS, SUPERSEDED, load_results, read_record_files
from scp_ray.results.logs import read_log
from scp_ray.results.plan import Plan, plan_content, plan_file
from scp_ray.results.record import Record
from scp_ray.results.schema import to_parquet, to_records, to_table
from scp_ray.spreadsheets import delimited
from scp_ray.verification.anonymous import anonymous_plan, anonymous_record
from scp_ray.verification.checksums import CHECKSUMS, listing
from scp_ray.verification.records import name_of
from scp_ray.verification.solved_graphs import SolvedGraphs
from scp_ray.version import VERSION

_Files = Iterator[tuple[str, bytes | BinaryIO]]
_CHECKER = ("__init__.py", "arrays.py", "graph.py", "checking/__init__.py")
_LIBRARIES = ("numpy", "scipy", "numba", "networkx", "pyarrow", "ray")
_FIELDS = (
    *("benchmark", "graph", "problem", "s", "solver", "seed"),
    *("status", "size", "upper_bound", "graph_sha256"),
    *("solve_seconds", "clock", "cpus", "timeout_seconds", "budget_seconds"),
)
_LEFT_OUT = """
Some graphs may not be passed on: those with no `graph_file` in `runs.csv`. Put your own copies
into a folder, under the same names, and run `scp-ray verify results --data-dir FOLDER`.
"""


class Pack:
    def __init__(
        self,
        out: str,
        data_dir: Path | None = None,
        without_graphs: Sequence[str] = (),
        logs: bool = False,
        paths_and_hosts: bool = False,
    ) -> None:
        self._folder, self._with_logs, self._with_places = open_folder(out), logs, paths_and_hosts
        if damaged := read_record_files(self._folder).damaged:
            raise InputError(f"{min(damaged)} is damaged; `scp-ray resume` repairs it")
        results = load_results(out, attempts=True)
        self._plans, self._records = results.plans, to_records(results.table)
        self._earlier = to_records(results.superseded)
        if not self._records:
            raise InputError(f"{results.location} holds no record to pack")
        self._solved = SolvedGraphs(self._folder, results.plans, data_dir)
        names = dict.fromkeys(record.graph for record in self._records)
        hidden: set[str] = set()
        for glob in without_graphs:  # a misspelt one would pass a graph on
            if not (own := {name for name in names if name == glob or fnmatchcase(name, glob)}):
                raise InputError(f"--without-graphs: {unknown_name('graph', glob, names)}")
            hidden |= own
        by_hash = {record.graph_sha256: record for record in self._records if record.graph_sha256}
        self._hidden = {each.graph_sha256 for each in self._records if each.graph in hidden}
        self._hidden &= by_hash.keys()
        self._graphs = {key: each for key, each in by_hash.items() if key not in self._hidden}

    def write(self, output: Path) -> dict[str, int]:
        """Whole or not at all. The same results give the same bytes."""
        if not (top := _top_folder(output)) or (output.exists() and not output.is_file()):
            raise InputError(f"a pack is a .tar.gz file, so --output cannot be {output}")
        try:
            with (
                tidy_atomic_file(output.resolve()) as file,
                gzip.GzipFile("", "wb", 3, file, mtime=0) as zipped,
                tarfile.open(fileobj=zipped, mode="w") as archive,
            ):
                inner = _add(archive, f"{top}/results", self._results())
                digests = {f"results/{name}": digest for name, digest in inner.items()}
                digests |= _add(archive, top, self._guide(listing(inner)))
                _add(archive, top, iter([(CHECKSUMS, listing(digests))]))
        except OSError as error:
            raise InputError(f"cannot write {output}: {error.strerror or error}") from error
        return self._counts()

    def _counts(self) -> dict[str, int]:
        return {
            "runs": len(self._records),
            "optima": sum(record.status == "optimal" for record in self._records),
            "certificates": sum(record.certified for record in self._records),
            "graphs": len(self._graphs),
            "left_out": len(self._hidden),
        }

    def _results(self) -> _Files:
        for subfolder, records in ((RECORDS, self._records), (SUPERSEDED, self._earlier)):
            if records:
                table = to_table(map(self._published, records))
                yield f"{subfolder}/{subfolder}.parquet", to_parquet(table)
        plans = {plan_file(plan): plan for plan in map(self._portable, self._plans)}
        yield from ((name, plan_content(plan)) for name, plan in plans.items())
        for sha256, record in tqdm(self._graphs.items(), unit="graph", disable=None, leave=False):
            try:
                yield kept_name(sha256), encoded(self._solved.open(record))
            except InputError as error:
                raise InputError(
                    f"{record.graph}: {error}. Name its folder with --data-dir, or leave it out "
                    "with --without-graphs."
                ) from None
        for record in (record for record in self._records if record.certified):
            name = certificate_name(record.run, record.graph_sha256)
            if not (file := self._folder.open(name)):
                raise InputError(f"the certificate of {name_of(record)} is gone: {name}")
            yield name, file
        logs = {each.log for each in (*self._records, *self._earlier) if each.log}
        for name in sorted(logs) if self._with_logs else ():
            if data := read_log(self._folder, name):
                yield name, data

    def _published(self, record: Record) -> Record:
        record = record if self._with_logs else replace(record, log=None)
        return record if self._with_places else anonymous_record(record)

    def _portable(self, plan: Plan) -> Plan:
        """It takes its graphs from the pack."""
        planned = set(plan.runs())
        own = (r for r in self._records if r.graph_sha256 in self._graphs and r.run in planned)
        latest = sorted(own, key=lambda record: record.run_number)
        hashes = {(each.benchmark, each.graph): each.graph_sha256 for each in latest}
        graphs = [
            replace(each, source=each.source | {"sha256": hashes.get((each.benchmark, each.name))})
            for each in plan.graphs
        ]
        plan = replace(plan, graphs=graphs)
        return plan if self._with_places else anonymous_plan(plan)

    def _guide(self, checksums: bytes) -> _Files:
        here, solver = Path(__file__).parent, Path(scp_solver.__file__).parent
        yield f"results/{CHECKSUMS}", checksums
        yield "README.md", self._page(Template((here / "pack_page.md").read_text("utf-8"))).encode()
        rows = [(*_FIELDS, "graph_file", "certificate"), *map(self._row, self._records)]
        yield "runs.csv", delimited(rows, ".csv").encode()
        yield "check.py", (here / "pack_check.py").read_bytes()
        sources = sorted(solver.glob("checking/certificate/**/*.py"))
        for path in (*(solver / name for name in _CHECKER), *sources):
            yield f"checker/{path.relative_to(solver.parent)}", path.read_bytes()

    def _row(self, record: Record) -> list[object]:
        sha256 = record.graph_sha256
        return [
            *(getattr(record, field) for field in _FIELDS),
            kept_name(sha256) if sha256 in self._graphs else None,
            certificate_name(record.run, sha256) if record.certified else None,
        ]

    def _page(self, template: Template) -> str:
        versions = {"scp-ray": VERSION, "Python": platform.python_version()}
        versions |= {name: metadata.version(name) for name in _LIBRARIES}
        return template.substitute(
            self._counts(),
            record_versions=", ".join(sorted({str(each.version) for each in self._records})),
            version=VERSION,
            versions=", ".join(map(" ".join, versions.items())),
            own_copies=_LEFT_OUT * bool(self._hidden),
        )


def _top_folder(output: Path) -> str | None:
    stems = (output.name.removesuffix(suffix) for suffix in (".tar.gz", ".tgz"))
    return next((stem.strip(".") for stem in stems if stem != output.name), None)


def _add(archive: tarfile.TarFile, folder: str, files: _Files) -> dict[str, str]:
    """Returns their checksums. The entries name no owner and no time."""
    digests = {}
    for name, content in files:
        with closing(io.BytesIO(content) if isinstance(content, bytes) else content) as file:
            digests[name] = hashlib.file_digest(file, "sha256").hexdigest()  # type: ignore[call-overload]
            entry = tarfile.TarInfo(f"{folder}/{name}")
            entry.size = file.seek(0, io.SEEK_END)
            file.seek(0)
            archive.addfile(entry, file)
    return digests
