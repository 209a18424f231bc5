"""How much of a search is left, in words that are no more precise than the estimate."""

from scp_solver.standing import Estimate

_UNITS = (("year", 365 * 86400), ("day", 86400), ("hour", 3600), ("minute", 60), ("second", 1))
_LONGEST_YEARS = 1000


def in_a_sentence(estimate: Estimate) -> str:
    return f"the rest probably takes {_range(estimate, 1)} on one core"


def in_brief(estimate: Estimate, cores: int) -> str:
    """For the live line, with the time that is left if `cores` share it evenly."""
    return f"guess: {_range(estimate, cores)} left"


def _range(estimate: Estimate, cores: int) -> str:
    least, most = estimate.at_least / cores, estimate.at_most / cores
    if not most < _LONGEST_YEARS * _UNITS[0][1]:
        return f"over {_time(min(least, _LONGEST_YEARS * _UNITS[0][1]))}"
    return f"under {_time(most)}" if least < 0.5 else f"{_time(least)} to {_time(most)}"


def _time(seconds: float) -> str:
    name, length = next((unit for unit in _UNITS if seconds >= 0.9 * unit[1]), _UNITS[-1])
    number = float(f"{max(seconds / length, 1):.0e}")  # one digit
    return f"{number:g} {name}{'s' * (number > 1)}"
