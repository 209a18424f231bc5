import pytest

from scp_ray.errors import InputError
from scp_ray.reports.figures.trends import trend_charts
from scp_ray.reports.loading import study_of
from tests.reports.samples import folder, proved, table, unproved

POINTS = [(n, p, seed) for n in (10, 20) for p in (0.3, 0.25) for seed in (1, 2)]
RECORDS = [
    proved(
        n + seed + int(20 * p),
        f"g:n={n}:p={p}:seed={seed}",
        graph_parameters={"n": str(n), "p": str(p), "seed": str(seed)},
    )
    for n, p, seed in POINTS
]


def charts(records, measures=(), against=()):
    return list(trend_charts(study_of([folder("a", records)]), measures, against))


def lines(chart):
    names = [text.get_text() for text in chart.figure.legends[0].texts]
    points = (line.get_xydata().tolist() for line in chart.figure.axes[0].lines)
    return dict(zip(names, points, strict=True))


def test_a_point_is_the_mean_over_seeds_and_other_settings_stay_apart():
    mean, best = charts(RECORDS, ["size", "size:best"], ["p"])
    assert lines(mean) == {
        "scp-plus, n=10": [[0.25, 16.5], [0.3, 17.5]],
        "scp-plus, n=20": [[0.25, 26.5], [0.3, 27.5]],
    }
    assert lines(best)["scp-plus, n=10"] == [[0.25, 17], [0.3, 18]]


def test_by_default_only_a_family_is_plotted():
    names = [f"{y}-against-{x}-custom" for x in "np" for y in ("size", "time")]
    assert [chart.name for chart in charts(RECORDS)] == names
    plain = [proved(5), unproved(6, 9, s=3)]
    assert not charts(plain)
    assert lines(*charts(plain, ["time"])) == {"scp-plus": [[2, 1], [3, 60]]}
    with pytest.raises(InputError, match="--against: unknown parameter 'p'"):
        charts(plain, against=["p"])


def test_flat_rows_have_the_parameters_in_their_order():
    rows = table("instances", RECORDS).rows
    assert [(row["graph_n"], row["p"], row["graph_seed"]) for row in rows] == sorted(POINTS)
