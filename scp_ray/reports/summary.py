"""The table that the user asked for."""

from dataclasses import replace

from scp_ray.errors import InputError
from scp_ray.reports.choices import TableKind, TableRequest
from scp_ray.reports.formats import render
from scp_ray.reports.layout import Summary
from scp_ray.reports.loading import study_of
from scp_ray.reports.notes import study_notes
from scp_ray.reports.pairs import choose_pair
from scp_ray.reports.selection import select
from scp_ray.reports.study import Study
from scp_ray.reports.tables.best_known import best_known_table
from scp_ray.reports.tables.comparison import comparison_table
from scp_ray.reports.tables.instances import instance_table, seed_table
from scp_ray.reports.tables.lower_bounds import PAPER_PAIR, lower_bound_table
from scp_ray.reports.tables.provenance import provenance_table
from scp_ray.reports.tables.solved import par2_table, solved_counts
from scp_ray.results.load import load_results

_TABLES_OF_OPTION = {
    "published": (TableKind.SOLVED, TableKind.LOWER_BOUNDS),
    "columns": (TableKind.INSTANCES, TableKind.SEEDS, TableKind.COMPARE),
    "against": (TableKind.BEST_KNOWN,),
}


def summarize(study: Study, request: TableRequest) -> Summary:
    """The table that `request` asks for, with the caveats that apply to any table of `study`."""
    for option, kinds in _TABLES_OF_OPTION.items():
        if getattr(request, option) and request.table not in kinds:
            raise InputError(f"--{option} goes with --table {' or --table '.join(kinds)}")
    study = select(study, request.selection)
    summary = _table(study, request)
    tables = summary.tables
    if request.caption and tables:
        # Several tables keep their own titles after the caption, or none could be told apart.
        titles = [f"{request.caption}: {table.title}" for table in tables]
        titles = titles if len(tables) > 1 else [request.caption]
        tables = [replace(table, title=title) for table, title in zip(tables, titles, strict=True)]
    return Summary(tables, summary.rows, [*summary.notes, *study_notes(study)])


def _table(study: Study, request: TableRequest) -> Summary:
    named = study.solvers if request.selection.solvers else []
    match request.table:
        case TableKind.SOLVED:
            return solved_counts(study, request.published)
        case TableKind.INSTANCES:
            return instance_table(study, request.columns)
        case TableKind.SEEDS:
            return seed_table(study, request.columns)
        case TableKind.BEST_KNOWN:
            return best_known_table(study, request.against)
        case TableKind.LOWER_BOUNDS:
            pair = choose_pair(study, named, PAPER_PAIR)
            return lower_bound_table(study, pair, request.published)
        case TableKind.COMPARE:
            pair = choose_pair(study, named)
            return comparison_table(study, pair, request.margin, request.columns)
        case TableKind.PAR2:
            return par2_table(study)
        case TableKind.PROVENANCE:
            return provenance_table(study)


def sweep_summary(out: str) -> str:
    """The solved counts of an OUT folder, as a sweep prints them when it ends."""
    return render(summarize(study_of([load_results(out, attempts=True)]), TableRequest()))
