"""A verdict in few enough words to quote: how fast, what was found, and what was not."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from phylofy.fitting.rate_summary import Quantity
from phylofy.wording import listed, per_lineage, rounded

MOST_WORDS = 90


@dataclass(frozen=True)
class Headline:
    """Speciation and the net rate at the present, and speciation's ``fall`` since the start.

    Those of a ``bursty`` clade are per time^nu. They may allow for no ``extinction``, or treat a
    sampled tree as ``complete``. Where lineages differ, nine ``tips`` in ten lie in this range.
    """

    rate: Quantity
    net_rate: Quantity
    fall: Quantity
    bursty: bool = False
    extinction: bool = True
    complete: bool = False
    tips: tuple[float, ...] | None = None

    def sentence(self, unit: str | None) -> str:
        rate = f"{self.rate.stated('95% interval ')} {per_lineage(unit, self.bursty)}"
        net = f"or {self.net_rate.stated()} net of extinction"
        net = net if self.extinction else "if there was no extinction"
        subject = "Speciation today" + " in the sampled tree" * self.complete
        if self.tips is None:
            return f"{subject} is {rate}, {net}."
        low, high = map(rounded, self.tips)
        return f"{subject} averages {rate}, {net}; most tips lie between {low} and {high}."


class Statement(NamedTuple):
    """A test's part of the verdict: a ``finding``, or else what is ``absent``, within a list.

    ``cautions`` bear on this tree. ``details`` are worth a sentence where there is room for one.
    A long finding has a ``brief`` form, for a tree with many findings.
    """

    finding: str = ""
    cautions: tuple[str, ...] = ()
    details: tuple[str, ...] = ()
    absent: str = ""
    brief: str = ""


class Verdict(NamedTuple):
    """``rest`` has the sentences that there was no room for, which go under the table."""

    how_fast: str
    findings: str
    rest: tuple[str, ...] = ()

    @property
    def text(self) -> str:
        return f"{self.how_fast} {self.findings}".strip()


def verdict(how_fast: str, statements: Sequence[Statement], misfit: str = "") -> Verdict:
    """Findings and a ``misfit`` are always there. Cautions come next, and then the details."""
    absent = listed((own.absent for own in statements if own.absent), "or")
    ending = [f"There is no good evidence of {absent}." * bool(absent), misfit]
    room = MOST_WORDS - _words(how_fast, *ending, *(own.finding for own in statements))
    if room < 0 and any(own.brief for own in statements):
        shorter = [own._replace(finding=own.brief or own.finding, brief="") for own in statements]
        return verdict(how_fast, shorter, misfit)
    optional = [note for own in statements for note in own.cautions]
    optional += [note for own in statements for note in own.details]
    rest = []
    for note in dict.fromkeys(optional):
        if _words(note) <= room:
            room -= _words(note)
        else:
            rest.append(note)
    said = [text for own in statements for text in (own.finding, *own.details, *own.cautions)]
    kept = dict.fromkeys(text for text in (*said, *ending) if text and text not in rest)
    return Verdict(how_fast, " ".join(kept), tuple(rest))


def _words(*texts: str) -> int:
    return sum(len(text.split()) for text in texts)
