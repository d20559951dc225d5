import dendropy
import numpy as np
import pytest

import treerings as tr


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(a,b)r;", "r>a r>b"),
        ("[&R] ( a : 1e-3 ,\r\n b:-0.5 ) r : 0 ;\n\n", "r>a r>b"),
        ("(Cote d'Ivoire:1,O'Neil's  farm)r;", "r>Cote d'Ivoire r>O'Neil's  farm"),
        ("('a,(b)':1,\"c;d\",'it''s',' e ')r;", "r> e  r>a,(b) r>c;d r>it's"),
        ('([x]a[&s="]",t={1,2}]:[n[e](s]1[z],b[it\'s])[y]r[;];', "r>a r>b"),
        ("(lo\nng:0.1\n23,b)r;", "r>b r>long"),
        ("(a:1::0.3,(b)c)r;", "c>b r>a r>c"),
        ("(,);", "node_1>node_2 node_1>node_3"),
        ("(node_1,);", "node__1>node_1 node__1>node__3"),
        ("(a,(a,a#1)b)r;", "b>a##2 b>a#1 r>a##1 r>b"),
        ("((3)1,2)0;", "0>1 0>2 1>3"),
        ("((a)95,b);", "node_1>b node_1>node_2 node_2>a"),
        ("((a)'95',b);", "95>a node_1>95 node_1>b"),
        ("(Zoë,東京)r;", "r>Zoë r>東京"),
        ("2 1\n(a,b)r;\n", "r>a r>b"),
    ],
)
def test_spellings(read, edges, text, expected):
    assert edges(read(text)) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(a,(b,c)", "line 1, column 8: a bracket is never closed"),
        ("(a,(b,c);", "ends while a bracket is open"),
        ("(a,\nb));", "line 2, column 3: a closing bracket"),
        ("(a,'b);", "column 4: a quoted label is never closed"),
        ("(a,b),c;", "comma outside"),
        ("(a(1),b);", "put labels with brackets in quotes"),
        ("(hCoV:Wuhan:1,b);", "put labels with colons in quotes"),
        ("('it's',b);", "write a quote inside quotes twice"),
        ("(a:0,25,b:0,5);", "decimal commas"),
        ("(0, 1)\n(1, 2)\n", "line 2.*has no ';'"),
        ("(a,b);\nfinished", "not a tree"),
    ],
)
def test_faults(read, text, message):
    with pytest.raises(tr.InputError, match=message):
        read(text)


def test_one_node(read):
    assert read("only;\n").labels.tolist() == ["only"]


def test_what_is_changed_is_noticed(read):
    assert "2 nodes share their name" in read("(a,a)r;").notices[0]
    assert "as support" in read("((a)0.9,b);").notices[0]
    assert "lacks its closing" in read("(a,b)r").notices[0]
    assert read("(a,b)r;").notices == ()


def test_several_trees(read, edges):
    alike = read("((a,b)x,c)r;\n(c,(b,a)y)s;")
    assert alike.root == "r" and "2 trees of one shape" in alike.notices[0]
    # These two have the same degrees.
    unlike = "(((a,b),c),((d,e),(f,g)))r; (((a,b),(c,d)),((e,f),g))s; ((((a,b),c),d),((e,f),g))t;"
    with pytest.raises(tr.InputError, match="3 different trees"):
        read(unlike)
    assert [read(unlike, tree=k).root for k in (1, 2, 3)] == ["r", "s", "t"]
    with pytest.raises(tr.InputError, match="holds 3 trees, so there is no tree 4"):
        read(unlike, tree=4)
    assert edges(read("(a)r; (b,(", tree=1)) == "r>a"


def test_dates_in_annotations(read):
    tree = read('(a[&m="A1T",date=2015.5]:1,b:1[&num_date=2016],c[&update=3])r[&date=2014];')
    assert tree.dates.to_dict() == {"r": 2014, "a": 2015.5, "b": 2016}


def test_a_path_of_100_000_nodes(read):
    tree = read("(" * 99_999 + "tip" + ")" * 99_999 + ";")
    assert np.array_equal(tree.edges, np.arange(99_999)[:, None] + [0, 1])
    assert tree.labels[-1] == "tip"


NEXUS = """#nexus [begin trees; tree no = (x,y);]
BEGIN TAXA; TAXLABELS one 'two; too' three; END;
begin characters; matrix one 5'AC "x two ACG; end;
Begin Trees;
  %s
  TREE * 'my = tree' [&lnP=-1.5] = [&U] ((1,2)[&posterior=1]in,3)top;
End;
begin figtree; set a="b;c"; end;
"""


def test_nexus(read, edges):
    translated = read(NEXUS % "Translate 1 'it''s', 2 Bos taurus [cow],\n 3 c_d;")
    assert edges(translated) == "in>Bos taurus in>it's top>c_d top>in"
    assert edges(read(NEXUS % "")) == "in>one in>two; too top>in top>three"
    assert "cut off" in read("#NEXUS begin trees; tree a = (a,b);").notices[0]
    for text, message in (
        ("#NEXUS begin taxa; end;", "holds no tree"),
        ("#NEXUS begin trees; tree a = ", "cut off"),
        ("#NEXUS begin trees; translate 1 a, 2", "no name for '2'"),
        ("#NEXUS [note", "never closed"),
    ):
        with pytest.raises(tr.InputError, match=message):
            read(text)


@pytest.mark.parametrize("schema", ["newick", "nexus"])
def test_what_dendropy_writes(read, edges, schema):
    rng = np.random.default_rng(1)
    tree = dendropy.Tree()
    nodes, names, expected = [tree.seed_node], ["it's (0)"], []
    for v in range(1, 60):
        parent = rng.integers(v)
        nodes.append(nodes[parent].new_child(edge_length=rng.random()))
        names.append(f"it's ({v})")
        expected.append(f"{names[parent]}>{names[v]}")
    for node, name in zip(nodes, names, strict=True):
        node.annotations.add_new("rate", [0.1, 0.2])
        if node.is_leaf():
            node.taxon = tree.taxon_namespace.new_taxon(name)
        else:
            node.label = name
    options = {"translate_tree_taxa": True} if schema == "nexus" else {}
    text = tree.as_string(schema, suppress_annotations=False, **options)
    assert edges(read(text)) == " ".join(sorted(expected))


def test_distinct_fractions_are_support_even_on_the_root(tmp_path):
    path = tmp_path / "support.nwk"
    path.write_text("((A:1,B:1)0.95:1,(C:1,D:1)0.87:1)1.0;")
    with pytest.warns(tr.InputWarning, match="3 numbers on inner nodes taken as support"):
        assert not {"0.95", "0.87", "1.0"} & set(tr.read(path).labels)
