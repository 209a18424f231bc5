"""All maximal sets of a graph: one by one, as a number, or as a file."""

from collections.abc import Callable, Generator, Hashable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

from scp_ray.api.naming import nodes_given, vertices_named
from scp_ray.api.reading import Reading, read_for_caller
from scp_ray.api.targets import refuse_overwriting, refuse_twins, target
from scp_ray.api.views.listed import SUFFIXES, Write, file_of_sets, labelled
from scp_ray.errors import InputError
from scp_ray.graphs.model import LabelledGraph
from scp_ray.kernels import load_kernels
from scp_ray.quantities import DEFAULT_LISTED, MOST_THREADS, FileName, seconds_of, whole
from scp_ray.run.crew import Crew, ListRequest
from scp_ray.run.interrupts import holding_interrupts
from scp_ray.run.maximal import Listing
from scp_ray.run.request import choose_solvers
from scp_ray.run.saved_listing import SavedListing
from scp_solver.units.listing import ANY_NUMBER, Inventory

NEEDS_A_FILE = (
    "a checkpoint is for a count or an output file: sets that were shown cannot be recalled"
)


class MaximalSets:
    """An iterator of the sets, each a list of nodes. Its figures are of those found so far."""

    def __init__(self, graph: LabelledGraph, request: ListRequest, address: str | None) -> None:
        self._graph, self._request, self._address = graph, request, address
        self._listing: Listing | None = None
        self._sets = self._one_by_one()
        self._has_ended = False

    def __iter__(self) -> Iterator[list[Any]]:
        return self

    def __next__(self) -> list[Any]:
        return next(self._sets)

    def __repr__(self) -> str:
        return f"MaximalSets(found={self._inventory.count}, complete={self.complete})"

    @property
    def complete(self) -> bool | None:
        """Whether no set was left out. None until the end."""
        return not self.incomplete_because if self._has_ended else None

    @property
    def incomplete_because(self) -> str | None:
        return self._listing.gap if self._listing and self._has_ended else None

    @property
    def by_size(self) -> dict[int, int]:
        return dict(sorted(self._inventory.by_size.items()))

    @property
    def checked(self) -> int:
        """How many have passed the independent check. If not all, they are a sample."""
        return self._inventory.checked

    @property
    def solve_seconds(self) -> float:
        return self._inventory.seconds

    def count(self) -> int:
        """How many there are in all. Those not yet taken are counted, and not made."""
        if self._listing and not self._has_ended:
            self._listing.keeps = False
            for _ in self._sets:
                pass
        elif not self._has_ended:
            self.run()
        return self._inventory.count

    def facts(self) -> dict[str, Any]:
        """What `scp-ray list --json` ends with."""
        request = self._request
        return {
            "problem": request.problem.name,
            "s": request.s,
            "min_size": request.min_size,
            "containing": [self._graph.labels[vertex] for vertex in request.required],
            "count": self._inventory.count,
            "by_size": self.by_size,
            "complete": self.complete,
            "incomplete_because": self.incomplete_because,
            "checked": self.checked,
            "solve_seconds": self.solve_seconds,
        }

    def run(
        self,
        output: Path | Write | None = None,
        watch: Callable[[Listing], object] = lambda _: None,
        report: Callable[[Listing], object] = lambda _: None,
    ) -> None:
        """List them all now. Ctrl-C is raised after the file, the checkpoint and the `report`."""
        self._sets.close()
        graph, request = self._graph, self._request
        with ExitStack() as stack:
            saved = None
            if isinstance(output, Path):
                refuse_overwriting(output, graph.file_id)
            if request.checkpoint:
                refuse_overwriting(request.checkpoint, graph.file_id, is_checkpoint=True)
                saved = stack.enter_context(SavedListing(request, graph.sha256, bool(output)))
            listing = stack.enter_context(self._started(saved.start if saved else None))
            stack.enter_context(holding_interrupts(listing.interrupt))
            if isinstance(output, Path):
                with file_of_sets(output, graph, self.facts) as write:
                    self._drain(listing, write, saved, watch)
            else:
                self._drain(listing, output, saved, watch)
            report(listing)
            if saved and not listing.inventory.left:
                saved.remove()

    def _drain(
        self,
        listing: Listing,
        write: Write | None,
        saved: SavedListing | None,
        watch: Callable[[Listing], object],
    ) -> None:
        for earlier in saved.earlier_sets() if saved else ():
            assert write
            write(earlier)
        listing.keeps = bool(write)
        for sets in listing.turns():
            if write and sets and len(sets.members):
                write(sets)
                if saved:
                    saved.add(sets)
            if saved and saved.is_due:
                saved.save(listing.inventory)
            watch(listing)
        if saved:
            saved.save(listing.inventory)
        self._has_ended = True

    def _one_by_one(self) -> Generator[list[Any], None, None]:
        if self._request.checkpoint:
            raise InputError(NEEDS_A_FILE)
        with self._started(None) as listing:
            for sets in listing.turns():
                if sets and len(sets.members):
                    yield from labelled(self._graph, sets, lambda node: node)
        self._has_ended = True

    @contextmanager
    def _started(self, start: Inventory | None) -> Iterator[Listing]:
        load_kernels(None, listing=True)
        with self._crew() as crew:
            self._listing = Listing(crew, start)
            yield self._listing

    def _crew(self) -> Crew:
        if self._address is None:
            return Crew(self._request, self._graph.graph)
        from scp_ray.sweep.cluster_crew import ClusterCrew

        return ClusterCrew(self._request, self._graph.graph, self._address)

    @property
    def _inventory(self) -> Inventory:
        return self._listing.inventory if self._listing else Inventory(())


def maximal_sets(
    graph: object,
    s: int,
    min_size: int,
    *,
    problem: str | None = None,
    containing: Iterable[Hashable] = (),
    timeout: float | None = None,
    limit: int | None = None,
    threads: int = 1,
    address: str | None = None,
    output: FileName | None = None,
    checkpoint: FileName | None = None,
    check_all: bool = False,
    **reading: Unpack[Reading],
) -> MaximalSets:
    """Every connected set of `min_size` or more vertices that lies in no larger connected one.

    Sets are found as they are asked for, each once. At the end, `complete` says if that was all.

    Args:
        graph: As for `solve`, and so are `s`, `problem` and `reading`.
        min_size: The least size. Each step down can multiply the number of sets.
        containing: Nodes that every set must include.
        timeout: Seconds from the first set asked for, the caller's own time included.
        limit: The most sets to list. With `output`, ten million by default.
        threads: Cores of this machine. With several, the order of the sets varies.
        address: A Ray cluster whose CPUs do the listing.
        output: A .parquet, .csv or .tsv file. It is written at once, leaving nothing to iterate.
        checkpoint: A file from which an `output` or a `count()` continues. `timeout` and `limit`
            then count all sittings. A finished listing removes it.
        check_all: Have the independent verifier check every set, and not a sample of a long list.
    """
    request, path = list_request(locals(), seconds_of(timeout), bool(output))
    containing = nodes_given("containing", containing)
    read = read_for_caller(graph, reading, "maximal_sets")
    sets = MaximalSets(read, replace(request, required=vertices_named(read, containing)), address)
    if path:
        sets.run(path)
    return sets


def list_request(
    given: dict[str, Any], seconds: float, is_written: bool, dashes: str = ""
) -> tuple[ListRequest, Path | None]:
    """Checks the arguments of `maximal_sets`, and returns the output's path as well."""
    threads = whole("threads", given["threads"], 1, MOST_THREADS)
    if threads > 1 and given["address"] is not None:
        raise InputError(f"{dashes}threads is for this machine; a cluster lists on all its CPUs")
    files = {
        name: target(given[name], suffixes, dashes + name)
        for name, suffixes in (("output", SUFFIXES), ("checkpoint", None))
        if given[name] is not None
    }
    refuse_twins((dashes + name, path) for name, path in files.items())
    limit, usual = given["limit"], DEFAULT_LISTED if is_written else ANY_NUMBER
    request = ListRequest(
        solver=choose_solvers(given["problem"], [])[0],
        s=whole("s", given["s"], 0),
        min_size=whole("min_size", given["min_size"], 1),
        seconds=seconds,
        limit=usual if limit is None else min(whole("limit", limit, 1), ANY_NUMBER),
        threads=threads,
        checkpoint=files.get("checkpoint"),
        checks_all=bool(given["check_all"]),
    )
    return request, files.get("output")
