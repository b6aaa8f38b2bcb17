"""The course that every command on trees takes: read, analyse, write, warn."""

import sys
from argparse import Namespace
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import cached_property
from itertools import chain, islice

from phylofy.cli import console, settings
from phylofy.data.times import Data
from phylofy.display import Record
from phylofy.inference.fitting import fits_by
from phylofy.inference.problem import FitOptions, pose
from phylofy.inference.records import Analysis
from phylofy.inference.result import Fit
from phylofy.inference.streaming import require_a_result, tree_records
from phylofy.inference.summary import counted_messages, summarise
from phylofy.read.chunks import CHUNK_TREES
from phylofy.read.entries import Entry
from phylofy.read.loading import realise
from phylofy.read.selection import selected_entries
from phylofy.report import serial
from phylofy.report.sections import tree_sections
from phylofy.report.set_sections import set_sections
from phylofy.report.text import as_text
from phylofy.values import seed_from


class Run:
    """One command on one source."""

    def __init__(self, args: Namespace) -> None:
        console.check_outputs(args)
        self.args, self.reading, self.seed = args, settings.reading(args), seed_from(args.seed)
        self._rest = selected_entries(args.source, self.reading)
        self._first = list(islice(self._rest, 2))
        self.single = len(self._first) == 1
        self.records: list[Record] = []
        self._usable: Entry | None = None

    def analyse(self, analysis: Analysis, chunk: int = CHUNK_TREES) -> None:
        waiting: dict[int, Entry] = {}

        def remembered(entry: Entry) -> Entry:
            if self._usable is None:
                waiting[entry.number] = entry
            return entry

        entries = map(remembered, chain(self._first, self._rest))
        stream = tree_records(
            entries, self.reading, analysis, self.seed, chunk=chunk, jobs=self.args.jobs
        )
        with (
            nullcontext(lambda count: None) if self.single else console.progress("trees") as advance
        ):
            for record in stream:
                self.records.append(record)
                entry = waiting.pop(record["number"], None)
                if self._usable is None and "error" not in record:
                    self._usable = entry
                advance(1)
        require_a_result(self.records)

    def simulating(self, total: int) -> AbstractContextManager[Callable[[int], None] | None]:
        """One tree shows the progress of its simulations; a set shows that of its trees."""
        return console.progress("simulations", total) if self.single else nullcontext()

    @property
    def inner_jobs(self) -> int:
        return self.args.jobs if self.single else 1

    @cached_property
    def summary(self) -> Record:
        return summarise(self.records)

    def first_data(self) -> Data:
        """The first usable tree, kept for figures because standard input cannot be read again."""
        assert self._usable is not None
        return realise(self._usable, self.reading)

    def first_fit(self, options: FitOptions) -> Fit:
        options = replace(options, bootstrap=0)
        problem = pose(self.first_data(), options, self.seed)
        results = (fits_by(method, [problem], options)[0] for method in options.methods)
        return next(result for result in results if isinstance(result, Fit))

    def write(self, *, seeded: bool = False, each_tree: bool = False) -> None:
        kind = console.output_format(self.args)
        if kind == "json":
            summary = {} if self.single else self.summary
            pieces: Iterable[str] = serial.json_pieces(
                self.records, summary, self.seed if seeded else None
            )
        elif kind == "csv":
            pieces = serial.csv_pieces(self.records)
        elif self.single or each_tree:
            usable = (record for record in self.records if "error" not in record)
            pieces = (
                ("\n" if k else "") + as_text(tree_sections(record))
                for k, record in enumerate(usable)
            )
        else:
            pieces = [
                as_text(set_sections(self.summary)),
                f"\nThe seed was {self.seed}.\n" if seeded else "",
            ]
        console.write(pieces, self.args.output)
        if self.args.output and not self.single and sys.stderr.isatty():
            print(as_text(set_sections(self.summary)), file=sys.stderr)

    def finish(self) -> int:
        """Show the warnings. Damage to the file is an error even when other trees were fitted."""
        for message in counted_messages(self.summary):
            console.say("warning", message)
        damaged = [record for record in self.records if record.get("damaged")]
        if damaged:
            console.say("error", damaged[0]["error"] + " The results leave out every damaged tree.")
        return 2 if damaged else 0
