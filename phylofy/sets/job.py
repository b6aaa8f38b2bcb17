"""One analysis of one source, whether that holds a tree, a posterior or many clades."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from itertools import chain, islice, tee
from typing import TYPE_CHECKING, Any, Protocol

from phylofy.errors import PhylofyError
from phylofy.fitting.problem import FitOptions
from phylofy.models.catalogue import Assumptions
from phylofy.models.side_tables import Inputs
from phylofy.parallel import Progress, Workers
from phylofy.r.host import Serialised
from phylofy.read.chunks import CHUNK_TREES
from phylofy.read.entries import Entry
from phylofy.read.parsing import parsed_chunk
from phylofy.read.pipeline import noting_tables, selected_entries, times_of
from phylofy.read.tables.units import YEARS, time_unit
from phylofy.sets.analyses import Analysis, OneByOne
from phylofy.sets.grouping import holds_clades
from phylofy.sets.results import Subject, TreeResult
from phylofy.sets.streaming import analysed, recorded_seed
from phylofy.sets.summary import Setting, Summary, counted_messages, summarise

if TYPE_CHECKING:
    from phylofy.hypotheses.candidates import CompareOptions
    from phylofy.sets.side_by_side import Side

# Up to this many clades, or trees from R, are read ahead, to say how many are left.
_MOST_COUNTED = 1000


class Stage(Protocol):
    """Shows the progress of a stage of ``total`` steps, if that is known."""

    def __call__(self, noun: str, total: int | None = None) -> AbstractContextManager[Progress]: ...


class Job:
    """With no ``seed``, it comes from the data. ``curves`` says that the fits have rates to pool.

    ``results``, ``summary`` and the ``seed`` to record are there once it has been analysed.
    ``tables`` say which columns were read.
    """

    summary: Summary
    seed: int

    def __init__(
        self,
        source: Any,
        inputs: Inputs,
        seed: int | None,
        stage: Stage,
        *,
        jobs: int = 1,
        unit: str | None = None,
        curves: bool = False,
    ) -> None:
        self.assumptions, self.reading = inputs.assumptions, inputs.reading
        self.tables, self.stage, self.jobs, self.unit = list(inputs.tables), stage, jobs, unit
        self._seed, self._curves = seed, curves
        rest = noting_tables(selected_entries(source, self.reading), self.tables)
        first = list(islice(rest, 2))
        self.single, ahead = len(first) == 1, 2
        if first[0].clade != first[-1].clade or isinstance(source, Serialised):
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
        with Workers(self.jobs) as workers:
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
        with Workers(self.jobs) as workers, self.stage(noun, total) as advance:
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
    def _pools(self) -> bool:
        return not self.single

    @property
    def first(self) -> TreeResult:
        """The first usable tree, which keeps its data for figures."""
        return next(result for result in self.results if not result.error)

    def warnings(self) -> list[str]:
        return [*counted_messages(self.summary), *self._unit_warnings()]

    def _unit_warnings(self) -> Iterator[str]:
        """A table of times is the tree itself, so only --scale changes its unit."""
        wanted = time_unit(self.unit)
        for table in self.tables if self.reading.scale == 1 else ():
            if wanted and table.unit and wanted not in (table.unit, table.converted_to):
                yield (
                    f"the times in {table.source} are in {table.unit}, but --unit says "
                    f"{self.unit}. Add --scale {YEARS[table.unit] / YEARS[wanted]:g}."
                )
