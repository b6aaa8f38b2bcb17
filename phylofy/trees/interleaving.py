"""Which groups of tips are mixed up with one another on a tree."""

from collections.abc import Sequence

from phylofy.trees.tree import Tree, first_nodes, tip_nodes


def interleaved(tree: Tree, groups: Sequence[str]) -> set[tuple[str, str]]:
    """Pairs of groups that need the same branch to join their tips. ``groups`` has each tip's.

    A paraphyletic group shares no branch with the clades nested in it, and nor do groups that
    only meet at a polytomy. Where three share a branch, not every pair of them is found.
    """
    members: dict[str, list[int]] = {}
    for tip, group in zip(tip_nodes(tree).tolist(), groups, strict=True):
        members.setdefault(group, []).append(tip)
    parent, first = tree.parent.tolist(), first_nodes(tree).tolist()
    owners: dict[int, str] = {}
    pairs = set()
    for group, tips in sorted(members.items()):
        for node in tips:
            while node not in owners and not (first[node] <= tips[0] and tips[-1] <= node):
                owners[node], node = group, parent[node]
            is_ancestor_of_all = first[node] <= tips[0] and tips[-1] <= node
            if not is_ancestor_of_all and owners[node] != group:
                pairs.add((owners[node], group))
    return pairs
