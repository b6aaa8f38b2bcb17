"""Simulations as results, and as text that `load` reads back."""

from collections.abc import Iterator, Sequence

import numpy as np

from phylofy.models.simulation import tree_of, waits_in
from phylofy.report.export import serial
from phylofy.sets.results import TreeResult
from phylofy.trees.tree import Tree
from phylofy.trees.waits import WaitingTimes, with_censored


def simulated_result(
    drawn: WaitingTimes | Tree, number: int, as_tree: bool, rng: np.random.Generator
) -> TreeResult:
    waits = waits_in(drawn)
    return TreeResult(
        name=f"simulated_{number}",
        number=number,
        n_tips=len(waits) + 2 if as_tree else None,
        newick=tree_of(drawn, rng).to_newick() if as_tree else "",
        branching_times=np.cumsum(with_censored(waits)[0][::-1])[::-1] if as_tree else None,
        waits=waits,
    )


def simulated_pieces(results: Sequence[TreeResult], kind: str, seed: int) -> Iterator[str]:
    waits = results[0].waits
    assert waits is not None
    if kind == "json":
        yield from serial.json_pieces(results, None, seed)
    elif results[0].newick and kind == "text":
        yield from (f"{result.newick}\n" for result in results)
    elif kind == "csv" or len(results) > 1:
        yield from serial.csv_pieces(results)
    else:
        yield "wait\n"
        yield from (f"{wait!r}\n" for wait in waits.durations.tolist())
        if waits.censored is not None:
            yield f"# then no event for {waits.censored!r}\n"
