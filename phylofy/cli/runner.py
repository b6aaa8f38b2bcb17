"""The course that every command on trees takes: read, analyse, write, warn."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from itertools import chain, islice, tee
from typing import TYPE_CHECKING

from phylofy.cli import console, settings
from phylofy.cli.progress import Stages
from phylofy.errors import PhylofyError
from phylofy.fitting.problem import FitOptions
from phylofy.models.catalogue import Assumptions
from phylofy.models.side_tables import covariate_tables
from phylofy.parallel import Progress, Workers
from phylofy.read.chunks import CHUNK_TREES
from phylofy.read.entries import Entry
from phylofy.read.parsing import parsed_chunk
from phylofy.read.pipeline import noting_tables, selected_entries, times_of
from phylofy.read.tables.units import YEARS, time_unit
from phylofy.report.export import serial
from phylofy.report.tables.set_sections import set_sections
from phylofy.report.tables.tree_sections import tree_sections
from phylofy.report.text import Section, as_text, table_sentences
from phylofy.sets.analyses import Analysis, OneByOne
from phylofy.sets.grouping import holds_clades
from phylofy.sets.results import Subject, TreeResult
from phylofy.sets.streaming import OWN_SEEDS, analysed, given_seed, recorded_seed
from phylofy.sets.summary import Setting, Summary, counted_messages, summarise
from phylofy.values import seed_from

if TYPE_CHECKING:
    from phylofy.hypotheses.candidates import CompareOptions
    from phylofy.sets.side_by_side import Side

# Up to this many clades are read ahead, so that progress can say how many are left.
_MOST_COUNTED = 1000


class Run:
    """One command on one source. ``curves`` says that its fits have rates through time to pool.

    ``results`` and ``summary`` are there once it has been analysed. ``tables`` say which columns
    were read. ``one_model`` says that it fits only the model that its flags name. ``steady`` says
    that the default seed comes from the data, and ``seed`` is the one to record.
    """

    summary: Summary
    seed: int

    def __init__(
        self,
        args: Namespace,
        curves: bool = False,
        *,
        one_model: bool = False,
        steady: bool = False,
    ) -> None:
        console.check_outputs(args)
        self.assumptions, self.reading, tables = settings.inputs(args, one_model)
        self.args, self._seed = args, (given_seed if steady else seed_from)(args.seed)
        self.tables = [*tables, *covariate_tables(settings.history(args))]
        rest = noting_tables(selected_entries(args.source, self.reading), self.tables)
        first = list(islice(rest, 2))
        self.single, self._curves, self.stage = len(first) == 1, curves, Stages()
        ahead = 2
        if first[0].clade != first[-1].clade:
            first, ahead = [*first, *islice(rest, _MOST_COUNTED - 1)], _MOST_COUNTED + 1
        self._total = len(first) if len(first) < ahead else None
        self._entries: Iterator[Entry] = chain(first, rest)
        self.results: list[TreeResult] = []

    def analyse(
        self,
        analysis: Analysis,
        chunk: int = CHUNK_TREES,
        assumptions: Assumptions | None = None,
        comparing: CompareOptions | None = None,
    ) -> None:
        with Workers(self.args.jobs) as workers:
            with self._set_stage("trees", self._total) as advance:
                self.results = analysed(
                    self._entries, self.reading, analysis, self._seed, workers, advance, chunk
                )
            self.seed = recorded_seed(self._seed, self.results)
            setting = Setting(assumptions or Assumptions(), comparing, self.seed, workers)
            shares_nu = comparing and holds_clades(self.results)
            with self._set_stage("summary and shared nu" if shares_nu else "summary"):
                self.summary = summarise(self.results, self._curves, self._pools, setting)

    def _set_stage(
        self, noun: str, total: int | None = None
    ) -> AbstractContextManager[Progress | None]:
        """One tree counts its simulations instead."""
        return nullcontext() if self.single else self.stage(noun, total)

    def simulate(
        self,
        function: Callable[..., TreeResult],
        total: int,
        assumptions: Assumptions,
        comparing: CompareOptions | None = None,
        noun: str = "simulations",
    ) -> None:
        """One tree shares its simulations among the workers, and a set shares its trees."""
        if not self.single:
            self.analyse(OneByOne(function), 2, assumptions, comparing)
            return
        with Workers(self.args.jobs) as workers, self.stage(noun, total) as advance:
            shared = partial(function, workers=workers, progress=advance)
            self.analyse(OneByOne(shared), assumptions=assumptions)

    def parameters_of(self, options: FitOptions) -> list[str]:
        """A model's, on the first tree that it can read. Ask before the analysis."""
        from phylofy.sets.side_by_side import parameters_of

        ahead, self._entries = tee(self._entries)
        errors = []
        for entry in (own for each in ahead for own in parsed_chunk([each], self.reading)):
            try:
                return parameters_of(
                    options, Subject(times_of(entry, self.reading), 0, entry.clade)
                )
            except PhylofyError as error:
                errors.append(error)
        raise errors[0]

    def sides(self, each: Mapping[str, FitOptions]) -> list[Side]:
        """The results of each of several families or models that were fitted side by side."""
        from phylofy.sets.side_by_side import sides_of

        return sides_of(self.results, each, self._curves, self._pools)

    @property
    def is_shown(self) -> bool:
        """A CSV of trees needs no pooled summary, unless it is also shown or drawn."""
        return bool(self.args.plot or self.args.output or console.output_format(self.args) != "csv")

    @property
    def _pools(self) -> bool:
        return bool(self.is_shown or self.args.rows or self.args.annotate) and not self.single

    @property
    def first(self) -> TreeResult:
        """The first usable tree, which keeps its data for figures."""
        return next(result for result in self.results if not result.error)

    def write(
        self,
        *,
        seeded: bool = False,
        each_tree: bool = False,
        csv: Iterable[str] | None = None,
        sections: Sequence[Section] = (),
    ) -> None:
        """``csv`` takes the place of the usual CSV, and ``sections`` that of the usual text."""
        kind = console.output_format(self.args)
        if kind == "json":
            summary = None if self.single else self.summary
            seed = self.seed if seeded else None
            pieces: Iterable[str] = serial.json_pieces(self.results, summary, seed, self.tables)
        elif kind == "csv":
            pieces = csv or serial.csv_pieces(self.results, self.summary.clades or ())
        elif not sections and (
            self.single or each_tree or (self.summary.clades and self.first.crosscheck)
        ):
            pieces = self._each_tree()
        else:
            meaning = ": each tree's own, from its times" * (self.seed == OWN_SEEDS)
            pieces = [
                as_text(sections or set_sections(self.summary, self.args.unit)),
                f"\nThe seed was {self.seed}{meaning}.\n" if seeded else "",
            ]
        if kind == "text" and self.tables:
            pieces = chain(pieces, ["\n", as_text([Section(notes=table_sentences(self.tables))])])
        console.write(pieces, self.args.output)
        if self.args.output and not self.single and sys.stderr.isatty():
            print(as_text(sections or set_sections(self.summary, self.args.unit)), file=sys.stderr)

    def _each_tree(self) -> Iterator[str]:
        usable = (result for result in self.results if not result.error)
        return (
            ("\n" if k else "") + as_text(tree_sections(result, self.args.unit))
            for k, result in enumerate(usable)
        )

    def _unit_warnings(self) -> Iterator[str]:
        """A table of times is the tree itself, so only --scale changes its unit."""
        wanted = time_unit(self.args.unit)
        for table in self.tables if self.args.scale == 1 else ():
            if wanted and table.unit and wanted not in (table.unit, table.converted_to):
                yield (
                    f"the times in {table.source} are in {table.unit}, but --unit says "
                    f"{self.args.unit}. Add --scale {YEARS[table.unit] / YEARS[wanted]:g}."
                )

    def finish(self) -> int:
        """Show the warnings. Damage to the file is an error even when other trees were fitted."""
        for message in (*counted_messages(self.summary), *self._unit_warnings()):
            console.say("warning", message)
        damaged = [result for result in self.results if result.damaged]
        if damaged:
            console.say("error", f"{damaged[0].error} The results leave out every damaged tree.")
        return 2 if damaged else 0
