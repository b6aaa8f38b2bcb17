import contextlib
import random

import dendropy
import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from support import INPUTS, SMALL

from phylofy import PhylofyError, PhylofyWarning, load, load_all, load_tree
from phylofy.read import streams
from phylofy.read.trees import newick

BARE = SMALL[:-1]
comments = st.sampled_from(
    ["", "", "", " ", "\n", "[&rate=1.5,x={1,2}]", "[it's (a); note:1]", "[a [b] c]"]
)
lengths = st.floats(0, 1e12).flatmap(
    lambda x: st.sampled_from([repr(x), f"{x:.3E}", f"{x:.0f}.", f"+{x:f}"])
)
labels = st.text("abXY_.-/019é", min_size=1, max_size=5) | st.text(
    "ab (),:;[]'", min_size=1, max_size=5
).map(lambda text: " 'q" + text.replace("'", "''") + "'")


def branches(nodes):
    return st.tuples(comments, nodes, comments, st.just(":"), comments, lengths, comments).map(
        "".join
    )


def clades(nodes):
    children = st.lists(branches(nodes), min_size=1, max_size=4).map(",".join)
    return st.tuples(children, st.just("") | labels).map(lambda parts: "({}){}".format(*parts))


@example("(0:0.0) 'q;'")
@given(clades(st.recursive(labels, clades, max_leaves=12)))
def test_our_reader_equals_dendropy(text):
    options = {"preserve_underscores": True, "suppress_leaf_node_taxa": True}
    nodes = list(
        dendropy.Tree.get(data=text + ";", schema="newick", **options).postorder_node_iter()
    )
    for reader in ("phylofy", "dendropy"):
        tree = load_tree(text + ";", reader=reader)
        assert tree.labels == tuple(node.label for node in nodes if node.is_leaf())
        assert tree.length[:-1].tolist() == [node.edge.length for node in nodes[:-1]]
        assert tree.parent[:-1].tolist() == [nodes.index(node.parent_node) for node in nodes[:-1]]


@pytest.mark.parametrize(
    "text",
    [
        f"# made by a script (v2, final)\n{SMALL}",
        f"4 1\n{SMALL}",
        f"first = {SMALL}",
        f"[&R] [a (note); here]\n{SMALL}\n[the end]",
        f"\t{SMALL}\t\n",
        '((Cook\'s_petrel:1,"B (b)":1):2,(C c:2,D:2):1);',
        '((A[&n="a]b"]:1,B:1):2,(C:2,D:2):1);',
        "((:1,:1):2,(:2,:2):1);",
        "#NEXUS\nbegin data; matrix a ACGT b A(CG)T; end;\nbegin trees; title 'x (y)'; "
        f"tree * 'a (b) = c' = {SMALL} end;",
        "#NEXUS [a ; b]\nbegin [x] trees;\ntree [&lnP=1] t [y] = [&R] "
        f'{SMALL}\nendblock;\nbegin figtree; set a.b="x;(y"; end;',
        f"begin trees; tree t={SMALL}",
        f"#NEXUS begin trees; utree 1={SMALL} end; [a note;\nof 2\n(lines)]",
        f"{SMALL}\t0.4\n",
        f'"state","tree"\n0,"{SMALL}"\n',
        f"tree\tstate\n{BARE}\t0\n",
    ],
)
def test_dialects(text, file):
    assert load(file(text)).ages.tolist() == [3, 2, 1]


def test_each_block_has_its_own_translation():
    block = "begin trees; translate 1 {}, 2 b, 3 c; tree t = ((1:1,2:1):1,3:2); end;\n"
    text = "#NEXUS\n" + block.format("a") + block.format("'z z'")
    assert [load_tree(text, tree=k).labels[0] for k in (1, 2)] == ["a", "z z"]


def test_a_trace_with_two_columns_of_trees():
    text = f"i\tgene\tspecies\n0\t{SMALL}\t((A:1,B:1):8,C:9);\n"
    assert load(text, column="species").ages.tolist() == [9, 1]
    with pytest.raises(PhylofyError, match=r"gene, species.*--column"):
        load(text)


@pytest.mark.parametrize(
    ("broken", "cause"),
    [
        ("((A:1,B:1):2,(C:2,D:2):1;", "still open"),
        ("((A:1,B:1):2,(C:2,D:2)):1);", "follows"),
        ("((A:1,B:1x):2,C:3);", "'1x' is not a number"),
        ("((A:1,B:1_0):2,C:3);", "not a number"),
        ("((A:1,B:true):2,C:3);", "not a number"),
        ("((A:1,B:):2,C:3);", "not a number"),
        ("((A:1 B:1):2,C:3);", "not a number"),
        ("((A:1,B:1):2(C:2,D:2):1);", "comma is missing"),
        ("((A[&x:1,B[&x]:1):2,C:3);", "never closes"),
        ("((A:1],B:1):2,C:3);", "closes no comment"),
        ("(('A:1,B:1):2,C:3);", "quote never closes"),
        ("((A:1,B:1):2,(C:2,D:2):1)", "line 4"),
        ("((A:1,B:1):2,(C:", "line"),
        ("rubbish;", "not a tree"),
    ],
)
@pytest.mark.parametrize("prefix", ["", "tree t = "])
def test_damage_before_the_last_tree_is_an_error_with_its_line(file, broken, cause, prefix):
    start = "#NEXUS begin trees;\n" if prefix else "\n"
    path = file(start + "".join(f"{prefix}{tree}\n" for tree in (SMALL, broken, SMALL)))
    with pytest.raises(PhylofyError, match=r"input\.txt, line [34]") as error:
        list(load_all(path))
    assert cause.replace("line 4", "line") in str(error.value)


@pytest.mark.parametrize(
    "name", ["beast-annotations.trees", "mrbayes-clockrate.t", "revbayes-trace.trees"]
)
def test_a_file_cut_anywhere_in_its_last_tree_keeps_the_others(name):
    text = (INPUTS / name).read_text()
    line = [row for row in text.splitlines() if "((" in row][-1]
    whole = text[: text.index(line)] + line + "\n"
    count = len(list(load_all(whole)))
    for end in range(len(line) - len(line.lstrip()) + 1, line.rindex(")") + 1):
        with pytest.warns(PhylofyWarning, match="cut off"):
            assert len(list(load_all(whole + line[:end]))) == count


def test_burn_in_and_thinning_skip_trees_unparsed():
    text = "((A:1,B:oops):2,C:3);\n" * 2 + "".join(
        f"((A:1,B:1):{k},C:{k + 1});\n" for k in range(1, 9)
    )
    for burnin in (2, 0.2):
        assert [times.ages[0] for times in load_all(text, burnin=burnin, thin=3)] == [2, 5, 8]
    with pytest.raises(PhylofyError, match="leaves none of its 10 trees"):
        list(load_all(text, burnin=10))
    with pytest.raises(PhylofyError, match="several trees"):
        load(SMALL * 2)


def test_chunk_boundaries_change_nothing(monkeypatch):
    text = "#NEXUS\r\nbegin trees;\r\n" + "tree t = [a;\r\nb] (('x;':1,\r\nB:1):2,C:3);\r\n" * 4000
    monkeypatch.setattr(streams, "_CHUNK", 97)
    trees = load_all(text + "tree bad = ((A:1,B:?):2,C:3);")
    assert [next(trees).ages[0] for _ in range(4000)] == [3] * 4000
    with pytest.raises(PhylofyError, match="line 12003"):
        next(trees)


def test_limits(monkeypatch):
    with pytest.raises(PhylofyError, match="limit of 10,000,000 tips"):
        load(b"(a:1" + b"," * newick.MAX_TIPS + b");")
    monkeypatch.setattr(streams, "MAX_BYTES", 2**20)
    with pytest.raises(PhylofyError, match="past the limit"):
        load(b"((" + b"a:1,\n" * 2**19)


@pytest.mark.slow
@pytest.mark.parametrize("unit", [*"\n ()[]',\"1;:\t#", "[&", "1\n", ",'", "a:", '"\n', "(1,"])
def test_long_runs_of_one_mark_end_in_our_errors(unit):
    """A pattern that backtracks would take hours over these."""
    for start in ("", "x", "((A:1", "#NEXUS begin trees; tree "):
        with pytest.raises(PhylofyError):
            load((start + unit * 100_000 + "x(").encode())


def mutated(content, rng):
    pieces = [
        *(bytes([b]) for b in b"(),:;[]'\"\t\n\0\xff-e. =#"),
        b"1e999",
        b"nan",
        b"tree ",
        b"end;",
    ]
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(content) + 1)
        content = (
            content[:at]
            + rng.choice([b"", *pieces])
            + content[at + rng.choice([0, 0, 1, 9, 999]) :]
        )
    return content


def test_fuzz_raises_only_our_errors():
    rng, accepted = random.Random(1), 0
    seeds = [path.read_bytes() for path in sorted(INPUTS.iterdir())]
    for _ in range(6000):
        options = rng.choice([{}, {}, {"prune_extinct": True}, {"stem": True}, {"drop": "Corun"}])
        with contextlib.suppress(PhylofyError):
            for times in load_all(mutated(rng.choice(seeds), rng), **options):
                assert np.isfinite(times.ages).all()
                accepted += 1
    assert accepted > 300
