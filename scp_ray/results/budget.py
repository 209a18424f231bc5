"""The CPU time that a command was granted. It is kept in OUT until it is spent, across kills."""

import json
import math
from dataclasses import asdict, dataclass, field

from scp_ray.errors import InputError
from scp_ray.results.folder import Folder

BUDGET = "budget.json"


@dataclass
class Budget:
    seconds: float
    spent: float = 0.0
    timeout: float | None = None
    """The most for one run."""
    only: list[str] = field(default_factory=list)
    sweep: int | None = None
    """The run number of the one plan that it is for."""

    @property
    def left(self) -> float:
        return max(self.seconds - self.spent, 0.0)

    def __str__(self) -> str:
        granted = f" of {cpu_time(self.seconds)}" * (self.seconds < math.inf)
        return f"{cpu_time(self.spent)}{granted} of CPU time"


def cpu_time(seconds: float) -> str:
    length, unit = (3600, "h") if seconds >= 7200 else (60, "min") if seconds >= 180 else (1, "s")
    return f"{round(seconds / length, 1):g} {unit}"


def save_budget(folder: Folder, budget: Budget) -> None:
    folder.replace(BUDGET, json.dumps(asdict(budget)).encode())


def read_budget(folder: Folder) -> Budget | None:
    """That of a command which is still running, or was stopped."""
    if (data := folder.read(BUDGET)) is None:
        return None
    try:
        budget = Budget(**json.loads(data))
        if budget.seconds > 0 and budget.spent >= 0:
            return budget
    except (ValueError, TypeError):
        pass
    raise InputError(f"{BUDGET} in {folder.location} is damaged; delete it, or give a new --budget")
