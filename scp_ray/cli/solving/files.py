"""The files that `solve` was asked to write."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from scp_ray.api.sitting import Listener, SideFiles
from scp_ray.api.solution import Solutions
from scp_ray.api.views import drawing, exporting, membership
from scp_ray.messages import note, warn
from scp_ray.run.interrupts import holding_interrupts
from scp_ray.run.request import Request

_MOST_NAMED = 4


@dataclass(frozen=True)
class Files:
    """They are checked before the search, so that an hour's work does not end in a refusal."""

    source: Path
    output: Path | None
    membership: Path | None
    draw: Path | None
    checkpoint: Path | None
    certificate: Path | None
    certificate_limit: int

    def __post_init__(self) -> None:
        targets = (
            ("--output", self.output, exporting.SUFFIXES),
            ("--membership", self.membership, membership.SUFFIXES),
            ("--draw", self.draw, drawing.SUFFIXES),
            ("--checkpoint", self.checkpoint, None),
            ("--certificate", self.certificate, None),
        )
        for option, path, suffixes in targets:
            if path and suffixes:
                exporting.target(path, suffixes, option)
            elif path:
                exporting.side_file(path, option)
        exporting.refuse_clashes(self.source, (each[:2] for each in targets))

    @property
    def wanted(self) -> bool:
        return any((self.output, self.membership, self.draw, self.checkpoint, self.certificate))

    def of_each(self, requests: list[Request], fail: Listener) -> list[SideFiles]:
        """Several certificates are named as the files of --output are."""
        certificates: Sequence[Path | None] = [None] * len(requests)
        if self.certificate:
            tags = [(f"s{request.s}", request.solver) for request in requests]
            named = exporting.tagged(self.certificate, tags)
            certificates = [exporting.side_file(path, "--certificate") for path in named]
            exporting.refuse_clashes(self.source, (("--certificate", c) for c in certificates))
        return [
            SideFiles(self.checkpoint, path, self.certificate_limit, note, fail)
            for path in certificates
        ]

    def write(self, solutions: Solutions) -> None:
        with holding_interrupts():
            if self.output:
                paths = exporting.paths(solutions, self.output)
                for solution, path in zip(solutions, paths, strict=True):
                    exporting.refuse_clashes(self.source, [("--output", path)])
                    exporting.write(solution, path)
                named = paths if len(paths) <= _MOST_NAMED else [*paths[:2], "...", paths[-1]]
                note(f"Wrote {', '.join(map(str, named))}")
            if self.membership:
                solutions.membership(self.membership)
                note(f"Wrote {self.membership}")
            if self.draw and drawing.drawable(solutions):
                drawing.draw(solutions, self.draw)
                note(f"Wrote {self.draw}")
            elif self.draw:
                warn(drawing.NOTHING_TO_DRAW)
