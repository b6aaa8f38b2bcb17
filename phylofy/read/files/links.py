"""The links in an archive, followed within it as they would be once it was unpacked."""

from collections.abc import Mapping
from pathlib import PurePosixPath

# As on Linux, a longer chain of links is taken for a loop.
_MOST_HOPS = 40


def followed(files: set[str], links: Mapping[str, str]) -> dict[str, str | None]:
    """The file that each link stands for, or None if the archive lacks it.

    ``links`` has each link's target, as a path from the archive's top. A link to a folder gives a
    path for every file in that folder; but none if the link is itself inside it.
    """
    ends = {link: _resolved(link, links) for link in links}
    leaves = {file: file for file in files} | {k: end for k, end in ends.items() if end in files}
    found: dict[str, str | None] = {}
    for link, end in ends.items():
        if end is None or end in files:
            found[link] = end
        elif end and not link.startswith(f"{end}/"):
            inside = {
                link + path.removeprefix(end): file
                for path, file in leaves.items()
                if path.startswith(f"{end}/")
            }
            found.update(inside or dict.fromkeys([link]))
    return found


def _resolved(path: str, links: Mapping[str, str]) -> str | None:
    """The path with no link left in it. None if it loops or leaves the archive."""
    done, waiting, hops = PurePosixPath(), list(PurePosixPath(path).parts), 0
    while waiting:
        step = waiting.pop(0)
        if hops > _MOST_HOPS or (step == ".." and not done.parts):
            return None
        done = done.parent if step == ".." else done / step
        if (target := links.get(done.as_posix())) is not None:
            done, waiting, hops = (
                PurePosixPath(),
                [*PurePosixPath(target).parts, *waiting],
                hops + 1,
            )
    return done.as_posix() if done.parts else ""
