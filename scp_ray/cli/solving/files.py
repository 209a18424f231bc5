"""The files that `solve` writes its sets to."""

from dataclasses import dataclass
from pathlib import Path

from scp_ray.api.solution import Solutions
from scp_ray.api.targets import refuse_overwriting, refuse_twins, target
from scp_ray.api.views import drawing, exporting, membership
from scp_ray.graphs.model import LabelledGraph
from scp_ray.messages import note, warn
from scp_ray.run.interrupts import holding_interrupts

_MOST_NAMED = 4


@dataclass(frozen=True)
class Outputs:
    """They are checked before the search, so that an hour's work does not end in a refusal."""

    output: Path | None
    membership: Path | None
    draw: Path | None

    def __bool__(self) -> bool:
        return any(vars(self).values())

    def check_names(self, checkpoint: Path | None, certificate: Path | None) -> None:
        targets = (
            ("--output", self.output, exporting.SUFFIXES),
            ("--membership", self.membership, membership.SUFFIXES),
            ("--draw", self.draw, drawing.SUFFIXES),
            ("--checkpoint", checkpoint, None),
            ("--certificate", certificate, None),
        )
        refuse_twins(
            (option, path and target(path, kinds, option)) for option, path, kinds in targets
        )

    def check_against(self, graph: LabelledGraph) -> None:
        for path in filter(None, vars(self).values()):
            refuse_overwriting(path, graph)

    def write(self, solutions: Solutions) -> None:
        with holding_interrupts():
            if self.output:
                solutions.export(self.output)
                paths = exporting.paths(solutions, self.output)
                named = paths if len(paths) <= _MOST_NAMED else [*paths[:2], "...", paths[-1]]
                note(f"Wrote {', '.join(map(str, named))}")
            if self.membership:
                solutions.membership(self.membership)
                note(f"Wrote {self.membership}")
            if self.draw and drawing.drawable(solutions):
                solutions.draw(self.draw)
                note(f"Wrote {self.draw}")
            elif self.draw:
                warn(drawing.NOTHING_TO_DRAW)
