"""Simulations as records, and as text that `load` reads back."""

from collections.abc import Iterator, Sequence

import numpy as np

from phylofy.data.waits import WaitingTimes, with_censored
from phylofy.display import Record
from phylofy.models.simulation import tree_of
from phylofy.report import serial


def simulated_record(
    waits: WaitingTimes, number: int, as_tree: bool, rng: np.random.Generator
) -> Record:
    return {
        "name": f"simulated_{number}",
        "number": number,
        "n_tips": len(waits) + 2 if as_tree else None,
        "warnings": [],
        "newick": tree_of(waits, rng).to_newick() if as_tree else None,
        "branching_times": np.cumsum(with_censored(waits)[0][::-1])[::-1] if as_tree else None,
        "waits": {"durations": waits.durations, "index": waits.index, "censored": waits.censored},
    }


def simulated_pieces(records: Sequence[Record], kind: str, seed: int) -> Iterator[str]:
    if kind == "json":
        yield from serial.json_pieces(records, {}, seed)
    elif records[0]["newick"] and kind == "text":
        yield from (record["newick"] + "\n" for record in records)
    elif kind == "csv" or len(records) > 1:
        yield from serial.csv_pieces(records)
    else:
        waits = records[0]["waits"]
        yield "wait\n"
        yield from (f"{wait!r}\n" for wait in waits["durations"].tolist())
        if waits["censored"] is not None:
            yield f"# then no event for {waits['censored']!r}\n"
