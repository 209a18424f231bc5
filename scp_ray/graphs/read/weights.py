"""Weights and other attributes, as files spell them."""

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scp_ray.graphs.read.limits import Refusal

MISSING_WORDS = frozenset(
    ("NA", "NaN", "nan", "N/A", "n/a", "#N/A", "<NA>", "NULL", "null", "None", "none", "\\N")
) | frozenset("-.?")

_WEIGHT = re.compile(
    r"(edge|combined|total)?(weights?|w|wt|values?|val|scores?|counts?|n|freq|frequency|strength"
    r"|similarity|correlation|corr|rating|amount|confidence|probability|intensity)"
)
_TRUTH = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def plain_name(name: str) -> str:
    """A name without case, blanks or punctuation."""
    return re.sub(r"[\W_]", "", name.lower())


def weights_among(names: Iterable[Any]) -> list[Any]:
    """The names that say weight, or else those that say the like."""
    likely = [name for name in names if _WEIGHT.fullmatch(plain_name(str(name)))]
    return [name for name in likely if "weight" in str(name).lower()] or likely


def as_weights(
    values: Sequence[Any], strict: bool = False, truths: bool = True
) -> NDArray[np.float64]:
    """Numbers, with NaN for anything else. If `strict`, that is refused unless it is missing."""
    with suppress(TypeError, ValueError, OverflowError):
        return np.fromiter(map(float, values), np.float64, len(values))
    spelled = (_TRUTH.get(str(each).strip().lower(), each) for each in values) if truths else values
    return np.array([_as_weight(value, strict) for value in spelled], np.float64)


def _as_weight(value: Any, strict: bool) -> float:
    with suppress(TypeError, ValueError, OverflowError):
        return float(value)
    text = str(value).strip()
    if strict and _THOUSANDS.fullmatch(text):
        raise Refusal(
            f"the comma in the weight {text!r} may mark decimals or thousands; use a point"
        )
    with suppress(ValueError):
        return float(text.replace(",", "."))
    if strict and text and text not in MISSING_WORDS:
        raise Refusal(f"the weight {text!r:.60} is not a number; --weight-column names the weights")
    return math.nan


def typed(text: str) -> int | float | str:
    """A cell as the number that it spells, if it is one. `007` is a code, and stays text."""
    if re.fullmatch(r"-?(0|[1-9]\d{0,17})", text, re.A):
        return int(text)
    if re.fullmatch(r"[+-]?(\d*\.\d+|\d+\.|\d+(?=[eE]))([eE][+-]?\d{1,3})?", text[:100], re.A):
        with suppress(ValueError):
            return float(text)
    return text
