"""The course that every command on trees takes: read, analyse, write, warn."""

import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from phylofy.cli import console, settings
from phylofy.cli.progress import Stages
from phylofy.models.side_tables import covariate_tables
from phylofy.report.export import serial
from phylofy.report.tables.set_sections import set_sections
from phylofy.report.tables.tree_sections import tree_sections
from phylofy.report.text import Section, as_text, table_sentences
from phylofy.sets.job import Job
from phylofy.sets.streaming import OWN_SEEDS, given_seed
from phylofy.values import seed_from


class Run(Job):
    """One command on one source.

    ``one_model`` says that it fits only the model that its flags name, and ``steady`` that the
    default seed comes from the data.
    """

    def __init__(
        self,
        args: Namespace,
        curves: bool = False,
        *,
        one_model: bool = False,
        steady: bool = False,
    ) -> None:
        console.check_outputs(args)
        inputs = settings.inputs(args, one_model)
        self.args, seed = args, (given_seed if steady else seed_from)(args.seed)
        inputs = inputs._replace(tables=inputs.tables + covariate_tables(settings.history(args)))
        super().__init__(
            args.source, inputs, seed, Stages(), jobs=args.jobs, unit=args.unit, curves=curves
        )

    @property
    def is_shown(self) -> bool:
        """A CSV of trees needs no pooled summary, unless it is also shown or drawn."""
        return bool(self.args.plot or self.args.output or console.output_format(self.args) != "csv")

    @property
    def _pools(self) -> bool:
        return bool(self.is_shown or self.args.rows or self.args.annotate) and not self.single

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

    def finish(self) -> int:
        """Show the warnings. Damage to the file is an error even when other trees were fitted."""
        for message in self.warnings():
            console.say("warning", message)
        damaged = [result for result in self.results if result.damaged]
        if damaged:
            console.say("error", f"{damaged[0].error} The results leave out every damaged tree.")
        return 2 if damaged else 0
