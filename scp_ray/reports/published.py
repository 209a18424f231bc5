"""The paper's published results, from configs/published.toml."""

import tomllib
from functools import cache
from typing import Any

from scp_ray.shipped import CONFIGS


@cache
def published() -> dict[str, Any]:
    return tomllib.loads((CONFIGS / "published.toml").read_text("utf-8"))


def published_at(s: int, table: str, *keys: str) -> Any:
    """The figure for `s` in the row of `table` that the `keys` lead to, or None."""
    row = published()[table]
    for key in keys:
        row = row.get(key, {})
    return dict(zip(published()[table]["s"], row, strict=False)).get(s)


def unlike_the_paper(benchmark: str, graphs_run: int) -> str:
    """Why a count over `graphs_run` graphs cannot be compared with the paper's, if so."""
    graphs = published()["graphs"].get(benchmark, graphs_run)
    fewer = f"the paper ran {graphs} graphs, not {graphs_run}" if graphs != graphs_run else None
    return "; ".join(filter(None, [fewer, published()["uncertain"].get(benchmark)]))
