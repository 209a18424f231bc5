"""What a sweep is asked to do. `config.make_settings` builds this from options as typed."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from scp_ray.benchmarks.catalogue import Entry
from scp_ray.graphs.read.options import DETECT, READ_OPTIONS, ReadOptions
from scp_ray.grids import Grid
from scp_ray.quantities import DEFAULT_CERTIFICATE_BYTES, DEFAULT_TIMEOUT
from scp_ray.run.outside.declaration import OutsideSolver


@dataclass(frozen=True)
class SweepSettings:
    """The fields are the config keys. Paths are absolute, times in seconds and sizes in bytes."""

    benchmark: tuple[str, ...] = ()
    graphs: tuple[str | Entry, ...] = ()  # paths, and graphs with a name
    only: tuple[str, ...] = ()
    s: tuple[int, ...] | None = None  # DEFAULT_S, or what `instances` lists
    instances: Mapping[str, tuple[int, ...]] | None = None
    solver: tuple[str, ...] | None = None  # by default, the problem's own
    problem: str | None = None
    seeds: tuple[int, ...] | None = None
    shard: tuple[int, int] | None = None  # which, counted from 1, of how many
    timeout: float = DEFAULT_TIMEOUT
    clock: str = "wall"
    budget: float | None = None
    memory_limit: int | None = None
    heuristic_only: bool = False
    split: bool = False
    certify: bool = False
    certificate_limit: int = DEFAULT_CERTIFICATE_BYTES
    rerun: bool = False
    data_dir: str | None = None
    offline: bool = False
    mirror: str | None = None
    reading: ReadOptions = DETECT  # each of its fields is a key

    out: str = "results"
    address: str | None = None
    jobs: int | None = None
    node_wait: float = 600.0
    dry_run: bool = False
    trust: bool = False  # of `resume` alone
    benchmarks: Mapping[str, Sequence[Entry]] = field(default_factory=dict)
    outside_solvers: Mapping[str, OutsideSolver] = field(default_factory=dict)
    grids: Mapping[str, Grid] = field(default_factory=dict)

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> "SweepSettings":
        others = {key: value for key, value in values.items() if key not in READ_OPTIONS}
        return cls(**others, reading=ReadOptions.of(values))

    def stored(self, used: Collection[str]) -> dict[str, Any]:
        """For a plan, which lists its graphs itself and must survive a move of OUT.

        The values are valid options. Declarations and grids are kept for the `used` solvers.
        """
        paths = tuple(each for each in self.graphs if isinstance(each, str))
        values = asdict(replace(self, benchmarks={}, graphs=paths))
        for key in ("outside_solvers", "grids"):
            values[key] = {name: each for name, each in values[key].items() if name in used}
        for key in ("out", "dry_run", "trust", "benchmarks", "reading"):
            del values[key]
        return values | self.reading.given()
