"""``phylofy fit`` with several families or models."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from phylofy.cli import console
from phylofy.cli.runner import Run
from phylofy.fitting.problem import FitOptions
from phylofy.report.export.rows import columns_of
from phylofy.report.export.serial import table_pieces
from phylofy.report.tables.fit_sections import yule_line
from phylofy.report.tables.set_sections import set_title
from phylofy.report.tables.side_sections import overview, side_rows, side_section
from phylofy.report.tables.tree_sections import tree_title
from phylofy.report.text import Section
from phylofy.sets.analyses import COMPARE_POINTER
from phylofy.sets.side_by_side import Side, fitted_each, joint_summary, with_every_fit


def side_by_side(job: Run, each: Mapping[str, FitOptions]) -> int:
    """One that fits no tree is an error, though the others' results are written."""
    args = job.args
    job.analyse(partial(fitted_each, each), assumptions=job.assumptions)
    sides, title = job.sides(each), tree_title(job.first) if job.single else set_title(job.summary)
    job.results = [with_every_fit(result, sides) for result in job.results]
    job.summary = joint_summary(job.summary, sides)
    job.write(
        seeded=bool(args.bootstrap),
        csv=_csv(sides),
        sections=[Section(title), *_sections(job, sides)] if job.is_shown else (),
    )
    if args.plot:
        from phylofy.report.figures.side_plots import side_plots

        console.draw(side_plots(sides, console.unit(args)), args)
    status = job.finish()
    for side in sides:
        if side.summary is None:
            console.say("error", f"there is no {side.label} fit of any tree. The warnings say why.")
            status = 2
    return status


def _csv(sides: Sequence[Side]) -> Iterator[str]:
    yield from table_pieces(columns_of(side_rows(sides)), side_rows(sides))


def _sections(job: Run, sides: Sequence[Side]) -> Iterator[Section]:
    unit = job.args.unit
    yield from (side_section(side, unit) for side in sides)
    yield from overview(sides, unit)
    fits = [result.fitted for result in job.results if result.fitted]
    notes = [yule_line(fits[0].yule, unit)] if job.single and fits[0].yule else []
    pointing = sum(COMPARE_POINTER in own.notes for own in fits)
    notes += [COMPARE_POINTER] * (2 * pointing > len(fits) and not job.summary.clades)
    if notes:
        yield Section(notes=notes)
