"""A Nexus file's blocks of taxa, by whose numbers a tree may name its tips."""

import re

from phylofy.read.trees.lexing import unquoted, words

_LINKED = re.compile(rb"""(?i)\btaxa\s*=\s*('(?:[^']|'')*'|"[^"]*"|[^\s,]+)""")


class Taxa:
    """Follows a file's commands. ``current`` has the names, by number, for the block being read.

    They are those of the block of taxa that it links to, or else of the latest. ``notes`` has a
    warning if its link leads nowhere.
    """

    def __init__(self) -> None:
        self.current: dict[str, str] = {}
        self.notes: tuple[str, ...] = ()
        self._blocks: list[tuple[str, dict[str, str]]] = []
        self._title = ""

    def begin_block(self) -> None:
        self.current = self._blocks[-1][1] if self._blocks else {}
        self._title, self.notes = "", ()

    def title(self, text: bytes) -> None:
        self._title = _key(text)

    def labels(self, text: bytes) -> None:
        names = {str(k): unquoted(word) for k, word in enumerate(words(text), start=1)}
        self.current = {} if names.keys() & names.values() else names
        self._blocks.append((self._title, self.current))

    def link(self, text: bytes) -> None:
        if not (match := _LINKED.search(text)) or not self._blocks:
            return
        titled = dict(self._blocks)
        if _key(match[1]) in titled:
            self.current = titled[_key(match[1])]
        elif len(self._blocks) > 1 or "" not in titled:
            self.current = {}
            self.notes = (
                f"LINK TAXA names {unquoted(match[1])!r}, which is the TITLE of no block of taxa, "
                "so numbered tips keep their numbers. Mend the link.",
            )


def _key(title: bytes) -> str:
    return unquoted(title.strip()).replace("_", " ").casefold()
