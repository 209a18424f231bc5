"""How much of a search is left, in words that are no more precise than the estimate."""

from scp_solver.standing import Estimate

_UNITS = (("year", 365 * 86400), ("day", 86400), ("hour", 3600), ("minute", 60), ("second", 1))
_LONGEST_YEARS = 1000
_LEAST_PERCENT = 0.1


def in_a_sentence(estimate: Estimate) -> str:
    share, left = _share(estimate.share_done), _time(estimate.cpu_seconds_left)
    return f"at a rough guess {share} of the search is done, and the rest takes {left} on one core"


def in_brief(estimate: Estimate, cores: int) -> str:
    """For the live line, with the time that is left if `cores` share it evenly."""
    share, left = _share(estimate.share_done), _time(estimate.cpu_seconds_left / cores)
    return f"guess: {share} done, {left} left"


def _share(done: float) -> str:
    percent = 100 * done
    if not percent >= _LEAST_PERCENT:
        return f"under {_LEAST_PERCENT}%"
    return "over 90%" if percent > 90 else f"{_one_digit(percent):g}%"


def _time(seconds: float) -> str:
    if not seconds < _LONGEST_YEARS * _UNITS[0][1]:
        return f"over {_LONGEST_YEARS} years"
    name, length = next((unit for unit in _UNITS if seconds >= 0.9 * unit[1]), _UNITS[-1])
    number = _one_digit(max(seconds / length, 1))
    return f"{number:g} {name}{'s' * (number > 1)}"


def _one_digit(number: float) -> float:
    return float(f"{number:.0e}")
