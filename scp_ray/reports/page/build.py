"""Writing the report: one HTML page, and each of its figures as PDF and PNG."""

from base64 import b64encode
from collections.abc import Iterable, Sequence
from dataclasses import replace
from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from scp_ray.errors import InputError
from scp_ray.messages import printable
from scp_ray.reports.figures.charts import (
    Chart,
    anytime_charts,
    cactus_charts,
    profile_charts,
    scatter_chart,
)
from scp_ray.reports.figures.style import paper_style, save
from scp_ray.reports.figures.trends import trend_charts
from scp_ray.reports.layout import UNVERIFIED_NOTE, Summary, Winner
from scp_ray.reports.notes import study_notes
from scp_ray.reports.page.instances import instance_data, run_details
from scp_ray.reports.study import Study
from scp_ray.reports.tables.best_known import best_known_table
from scp_ray.reports.tables.comparison import comparison_table
from scp_ray.reports.tables.lower_bounds import PAPER_PAIR, lower_bound_table
from scp_ray.reports.tables.provenance import provenance_table
from scp_ray.reports.tables.solved import comparable_with_paper, par2_table, solved_counts
from scp_ray.reports.writing import write_file

_MOST_LISTED = 200  # rows of a listing; the table of instances has them all


def write_report(
    study: Study,
    pair: tuple[str, str] | None,
    page: Path,
    *,
    published: bool = False,
    titles: bool = True,
    logs: bool = False,
    plot: Sequence[str] = (),
    against: Sequence[str] = (),
) -> list[Path]:
    """Write `study` to `page`, with `pair` compared. Returns the figure files beside the page."""
    if page.is_dir():
        raise InputError(f"--output names the page's file, but {page} is a folder")
    if page.suffix.lower() not in ("", ".html", ".htm") or (page.exists() and not page.is_file()):
        raise InputError(f"the report is a web page: --output takes an .html file, not {page}")
    folder = page.with_name(f"{page.stem}-figures")
    written: list[Path] = []

    def embed(chart: Chart) -> dict[str, str]:
        if titles:
            chart.figure.suptitle(chart.title)
        written.extend(folder / f"{chart.name}{suffix}" for suffix in (".pdf", ".png"))
        _, png = (save(chart.figure, path) for path in written[-2:])
        file = f"{folder.name}/{chart.name}.pdf"
        return {"file": file, "alt": chart.title, "png": b64encode(png).decode()}

    charts: dict[str, Iterable[Chart]] = {
        "trends": trend_charts(study, plot, against),
        "cactus": cactus_charts(study),
        "profiles": profile_charts(study),
        "anytime": anytime_charts(study),
        "scatter": scatter_chart(study, pair) if pair else (),
    }
    with paper_style():
        figures = {name: list(map(embed, own)) for name, own in charts.items()}
    write_file(page, _render(figures | _tables(study, pair, published, logs)))
    return written


def _tables(
    study: Study, pair: tuple[str, str] | None, published: bool, logs: bool
) -> dict[str, Any]:
    published = published or comparable_with_paper(study)
    has_walk = set(PAPER_PAIR) <= set(study.solvers)
    return {
        "study": study,
        "unverified": UNVERIFIED_NOTE * any(run.only_asserts for run in study.runs),
        "proved": sum(run.solved for run in study.runs),
        "certified": sum(run.certified for run in study.runs),
        "notes": study_notes(study),
        "solved": solved_counts(study, published),
        "par2": par2_table(study),
        "pair": pair,
        "comparison": comparison_table(study, pair) if pair else None,
        "gains": lower_bound_table(study, PAPER_PAIR, published) if has_walk else None,
        "best_known": _as_listings(best_known_table(study)),
        "provenance": provenance_table(study),
        "instances": instance_data(study),
        "details": run_details(study, logs),
    }


def _as_listings(summary: Summary) -> Summary:
    return replace(summary, tables=[replace(each, is_listing=True) for each in summary.tables])


def _render(context: dict[str, Any]) -> str:
    package = "scp_ray.reports.page"
    environment = Environment(
        loader=PackageLoader(package, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["printable"] = printable
    environment.tests["winner"] = lambda cell: isinstance(cell, Winner)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    style, *scripts = (
        Markup((files(package) / name).read_text("utf-8"))
        for name in ("page.css", "cells.js", "details.js", "instances.js")
    )
    template = environment.get_template("page.html")
    return template.render(context, style=style, scripts=scripts, most_listed=_MOST_LISTED)
