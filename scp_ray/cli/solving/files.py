"""The files that `solve` writes its sets to."""

import os
import sys
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from scp_ray.api.solution import Solutions
from scp_ray.api.targets import refuse_overwriting, refuse_twins, target
from scp_ray.api.views import drawing, exporting, membership, table
from scp_ray.api.views.mapping import values_of
from scp_ray.graphs.model import LabelledGraph
from scp_ray.messages import note, warn
from scp_ray.run.interrupts import holding_interrupts

_MOST_NAMED = 4


@dataclass(frozen=True)
class Outputs:
    """They are checked before the search, so that an hour's work does not end in a refusal."""

    output: Path | None
    membership: Path | None
    table: Path | None
    draw: Path | None
    has_context: bool
    color_by: str | None

    def __bool__(self) -> bool:
        return any(vars(self).values())

    def check(
        self,
        graph: Path,
        checkpoint: Path | None,
        certificates: list[Path | None],
        each_of: Path | None,
    ) -> None:
        targets = [
            ("--output", self.output, exporting.SUFFIXES),
            ("--membership", self.membership, membership.SUFFIXES),
            ("--table", self.table, table.SUFFIXES),
            ("--draw", self.draw, drawing.SUFFIXES),
            ("--checkpoint", checkpoint, None),
            *(("--certificate", each, None) for each in certificates),
        ]
        paths = [(option, target(path, kinds, option)) for option, path, kinds in targets if path]
        refuse_twins([("--each-of", each_of), *paths] if each_of else paths)
        input_id = None
        with suppress(OSError, ValueError):  # reading will say what is wrong
            status = os.fstat(sys.stdin.fileno()) if str(graph) == "-" else graph.stat()
            input_id = status.st_dev, status.st_ino
        for option, path in paths:
            refuse_overwriting(path, input_id, is_checkpoint=option == "--checkpoint")

    def check_attribute(self, graph: LabelledGraph) -> None:
        if self.color_by:
            values_of(graph, self.color_by)

    def write(self, solutions: Solutions, graph: LabelledGraph) -> None:
        with holding_interrupts():
            if self.output and solutions:
                solutions.export(self.output)
                paths = exporting.paths(solutions, self.output)
                named = paths if len(paths) <= _MOST_NAMED else [*paths[:2], "...", paths[-1]]
                note(f"Wrote {', '.join(map(str, named))}")
            if self.membership:
                solutions.membership(self.membership)
                note(f"Wrote {self.membership}")
            if self.table:
                solutions.to_arrow(self.table)
                note(f"Wrote {self.table}")
            if self.draw and drawing.drawable(solutions):
                context = graph if self.has_context else None
                solutions.draw(self.draw, context=context, color_by=self.color_by)
                note(f"Wrote {self.draw}")
            elif self.draw:
                warn(drawing.NOTHING_TO_DRAW)
