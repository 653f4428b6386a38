import codecs
import csv
import gzip
import io
import pickle
import random
import re

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
from helpers import BRIDGE, REFERENCE, SMALL_FLAGS, arcs_of, assert_same_tables
from hypothesis import given, settings
from hypothesis import strategies as st

import ictourney
from ictourney import InputError, read_network
from ictourney.support import limits
from ictourney.support.tables import reading

AWKWARD = [
    "007",
    "7",
    "NA",
    "null",
    "nan",
    "1e3",
    "1.0",
    "0",
    "Zoë Éclair",
    "a#b",
    "C# dev",
    "x,y",
    "p;q",
    'say "hi"',
    "O'Neil",
    "-1",
    "=1+1",
    "#tag",
]


@st.composite
def graphs(draw):
    """Each node tells the next round a ring, so that no id stands alone like a heading."""
    nodes = draw(st.permutations(AWKWARD))[: draw(st.integers(5, len(AWKWARD)))]
    extra = draw(st.lists(st.tuples(st.sampled_from(nodes), st.sampled_from(nodes)), max_size=12))
    pairs = [*zip(nodes, nodes[1:] + nodes[:1], strict=True), *extra]
    return {
        pair: draw(st.sampled_from([0.07, 0.125, 0.5, 1.0]))
        for pair in draw(st.permutations(pairs))
        if pair[0] != pair[1]
    }


def delimited(arcs, delimiter=",", header=("source", "target", "weight"), number=str, **dialect):
    output = io.StringIO()
    rows = [[*pair, number(chance)] for pair, chance in arcs.items()]
    csv.writer(output, delimiter=delimiter, **{"lineterminator": "\n", **dialect}).writerows(
        [header, *rows] if header else rows
    )
    return output.getvalue()


def weighted(arcs):
    graph = nx.DiGraph()
    graph.add_weighted_edges_from((*pair, chance) for pair, chance in arcs.items())
    return graph


def by_networkx(writer):
    def written(arcs):
        output = io.BytesIO()
        writer(weighted(arcs), output)
        return output.getvalue()

    return written


def workbook(arcs):
    book, output = openpyxl.Workbook(), io.BytesIO()
    for row in [
        ["Who tells whom"],
        [],
        ["From", "To", "Probability"],
        *([*pair, chance] for pair, chance in arcs.items()),
    ]:
        book.active.append(row)
    for row in book.active.iter_rows(max_col=2):
        for cell in row:
            cell.data_type = "s" if cell.value else cell.data_type
    book.save(output)
    return output.getvalue()


def pajek(arcs):
    nodes = list(weighted(arcs))
    vertices = [f'{number} "{node.replace(chr(34), 2 * chr(34))}"' for number, node in enumerate(nodes, 1)]
    edges = [f"{nodes.index(a) + 1} {nodes.index(b) + 1} {chance}" for (a, b), chance in arcs.items()]
    return "\n".join([f"*Vertices {len(nodes)}", *vertices, "*Arcs", *edges])


FORMS = {
    "csv": delimited,
    "no header": lambda arcs: delimited(arcs, header=None),
    "tabs": lambda arcs: delimited(arcs, "\t"),
    "spaces": lambda arcs: delimited(arcs, " ", quoting=csv.QUOTE_ALL),
    "decimal commas": lambda arcs: delimited(arcs, ";", number=lambda chance: str(chance).replace(".", ",")),
    "percentages": lambda arcs: delimited(arcs, number=lambda chance: f"{100 * chance:g}%"),
    "sep line": lambda arcs: "sep=;\n" + delimited(arcs, ";"),
    "bom and crlf": lambda arcs: codecs.BOM_UTF8 + delimited(arcs, lineterminator="\r\n").encode(),
    "bare cr": lambda arcs: delimited(arcs, lineterminator="\r"),
    "utf-16": lambda arcs: delimited(arcs, "\t").encode("utf-16"),
    "utf-16 unmarked": lambda arcs: delimited(arcs).encode("utf-16-be"),
    "cp1252": lambda arcs: delimited(arcs).encode("cp1252"),
    "untidy header": lambda arcs: delimited(arcs, header=(" SOURCE ", "Target ", " Weight")),
    "title": lambda arcs: "Friends, as of May\n\n" + delimited(arcs),
    "padded title": lambda arcs: "Friends,,\n,,\n" + delimited(arcs),
    "comments": lambda arcs: "# a, b, c\n" + delimited(arcs).replace("\n", '\n\n% 5" note\n,,\n'),
    "counts": lambda arcs: f"{len(weighted(arcs))},{len(arcs)}\n" + delimited(arcs, header=None),
    "gzip": lambda arcs: gzip.compress(delimited(arcs).encode()),
    "pandas": lambda arcs: nx.to_pandas_edgelist(weighted(arcs))[["weight", "target", "source"]].to_csv(),
    "matrix": lambda arcs: nx.to_pandas_adjacency(weighted(arcs)).iloc[:, ::-1].to_csv(),
    "graphml": by_networkx(nx.write_graphml),
    "gexf": by_networkx(nx.write_gexf),
    "gml": by_networkx(nx.write_gml),
    "pajek": pajek,
    "xlsx": workbook,
}


@pytest.mark.parametrize("form", FORMS)
@settings(max_examples=20)
@given(arcs=graphs())
def test_every_form_gives_the_same_network(write, form, arcs):
    network = read_network(write("network", FORMS[form](arcs)), True, "column")
    assert arcs_of(network) == arcs
    assert network.fingerprint == read_network(weighted(arcs), probability="column").fingerprint


@pytest.mark.parametrize("form", FORMS)
def test_a_mutated_file_is_read_or_refused(write, form):
    rng = random.Random(0)
    content = FORMS[form](dict.fromkeys(zip(AWKWARD[:7], AWKWARD[1:7] + AWKWARD[:1], strict=True), 0.5))
    content = content if isinstance(content, bytes) else content.encode()
    for _ in range(120):
        start = rng.randrange(len(content))
        insert = rng.choice(
            [b"", b"\n", b'"', b",", b" ", b"#", b"9" * 30, b"\xff", b"\0", b"<", b"]", rng.randbytes(3)]
        )
        mutated = content[:start] + insert + content[start + rng.choice([0, 1, 7, len(content)]) :]
        try:
            network = read_network(write("mutated", mutated), probability=rng.choice(["column", 0.1]))
        except InputError as error:
            assert "mutated" in str(error)
        else:
            assert network.nodes and "" not in network.nodes


@pytest.mark.parametrize("delimiter", [",", " ", "\t", ";"])
@pytest.mark.parametrize(
    "oddity",
    [
        "",
        "\n",
        "# note\n",
        " 1{0}2{0}0.5\n",
        '"x{0}y"{0}2{0}0.5\n',
        "1{0}2\n",
        "{0}{0}\n",
        "1{0}2{0}0.5 # note\n",
        '5"{0}2{0}0.5\n',
    ],
)
def test_the_fast_path_reads_what_the_plain_one_does(write, monkeypatch, delimiter, oddity):
    rows = [
        f"{row % 37:03}{delimiter}{['NA', 'é-long-id-' + str(row % 400)][row % 9 > 0]}{delimiter}0.5\n"
        for row in range(900)
    ]
    path = write("long", "".join(["# title\n", *rows[:700], oddity.format(delimiter), *rows[700:]]))

    def outcome():
        try:
            return read_network(path, probability="column").fingerprint
        except InputError as error:
            return str(error)

    fast = outcome()
    monkeypatch.setattr(reading, "_regular_table", lambda *_: None)
    assert fast == outcome()


PATH = {("1", "2"), ("2", "3")}


@pytest.mark.parametrize(
    ("text", "directed", "nodes"),
    [
        ("# Directed graph\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n", True, 3),
        ("#FromNodeId ToNodeId\n1 2 # old friends\n#see above\n2   3\n", False, 3),
        ("% asym unweighted\n% 2 5 5\n1 2 1 1234\n2 3 1 1235\n", True, 5),
        ("Source,Target,Type,Id\n1,2,Directed,0\n2,3,Directed,1\n", True, 3),
        ("1 2 {}\n2 3 {'weight': 4, 'kind': 'a b'}\n", False, 3),
        ("giver,taker\n1,2\n2,3\n", False, 3),
        (",0,1\n0,1,2\n1,2,3\n", False, 3),
        ('"from" "to"\n"1" 1 2\n"2" 2 3\n', False, 3),
        ("6 2\n1 2\n2 3\n", False, 6),
        ("1 2 0,5\n2 3 0,25\n", False, 3),
        ("%MatrixMarket matrix coordinate pattern general\n4 4 2\n1 2\n2 3\n", True, 4),
        ("*Vertices 4\n*Arcslist\n1 2\n2 3\n", True, 4),
        (
            "graph [ node [ id 1 ] node [ id 2 ] node [ id 3 ] node [ id 4 ] edge [ source 1 target 2 ] "
            "edge [ source 1 target 2 ] edge [ source 2 target 3 ] ]",
            False,
            4,
        ),
    ],
)
def test_common_dialects(write, text, directed, nodes):
    network = read_network(write("edges", text))
    assert (network.directed, len(network.nodes), network.edges) == (directed, nodes, 2)
    assert set(arcs_of(network)) >= PATH


@pytest.mark.parametrize("form", ["savetxt", "csv", "columns", "rows", "dense", "sparse"])
def test_matrices_keep_isolated_nodes(tmp_path, form):
    graph, path = nx.path_graph(5), tmp_path / "matrix.mtx"
    graph.add_node(5)
    matrix = nx.to_numpy_array(graph)
    if form in ("dense", "sparse"):
        scipy.io.mmwrite(path, matrix if form == "dense" else scipy.sparse.coo_array(matrix))
        graph = nx.relabel_nodes(graph, lambda node: node + 1)
    elif form == "savetxt":
        np.savetxt(path, matrix)
    else:
        pd.DataFrame(matrix.astype(int)).to_csv(path, header=form == "columns", index=form == "rows")
    assert read_network(path).fingerprint == read_network(graph).fingerprint


@pytest.mark.parametrize(
    "text",
    [
        "*Vertices 3\n*Arcs\n1 2\n*Edges\n2 3\n",
        "Source,Target,Type\n1,2,Directed\n2,3,Undirected\n",
        '<graphml><graph edgedefault="undirected"><edge source="1" target="2" directed="true"/><edge '
        'source="2" target="3"/></graph></graphml>',
        '<gexf xmlns="http://gexf.net/1.3"><graph defaultedgetype="directed"><edges><edge source="1" '
        'target="2"/><edge source="2" target="3" type="mutual"/></edges></graph></gexf>',
    ],
)
def test_a_mixed_file_keeps_each_edges_direction(write, text):
    assert set(arcs_of(read_network(write("mixed", text)))) == {*PATH, ("3", "2")}


def test_an_undirected_edge_read_as_directed_runs_both_ways(write):
    symmetric = write("s.mtx", "%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n")
    for source in (symmetric, nx.Graph([(1, 2)])):
        assert set(arcs_of(read_network(source, directed=True))) == {("1", "2"), ("2", "1")}


def test_ids_that_only_look_alike_get_a_warning(write):
    assert "look alike" in read_network(write("n", "a b,c\nc,a\u00a0b\n")).summary()


def test_weights_are_probabilities_only_when_asked(write):
    path = write("w.csv", "a,b,0.25\nb,a,0.75\nb,c,0.5\n")
    assert arcs_of(read_network(path)) == {("a", "b"): 0.5, ("c", "b"): 0.5, ("b", "a"): 1, ("b", "c"): 1}
    assert arcs_of(read_network(path, probability="column")) == {
        ("a", "b"): 0.25,
        ("b", "a"): 0.75,
        ("b", "c"): 0.5,
        ("c", "b"): 0.5,
    }
    path = write("r.csv", "a,b,0.25\na,b,0.75\n")
    for rule, chance in (("max", 0.75), ("mean", 0.5), ("independent", 0.8125)):
        assert arcs_of(read_network(path, True, "column", repeats=rule)) == {("a", "b"): chance}


BOMB = '<!DOCTYPE g [<!ENTITY a "aaaa">]><graphml><graph><node id="&a;"/></graph></graphml>'


@pytest.mark.parametrize(
    ("content", "flags", "fragments"),
    [
        (gzip.compress(b"1 2\n" * 999, mtime=0)[:-12], [], ["gzip", "truncated"]),
        ("version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 1\n", [], ["Git LFS"]),
        ("\n<!DOCTYPE html>\n<html>", [], ["HTML page"]),
        ("", [], ["empty"]),
        ("# nothing\n", [], ["no rows"]),
        ("source,target\n", [], ["no edges"]),
        (pickle.dumps([1]), [], ["pickle"]),
        (BOMB, [], ["entities"]),
        ("1,2\n2,3\n3\n4,5\n", [], ["line 3", "1 cell"]),
        ("1,2\n2,3,4\n4,5\n", [], ["line 2", "3 cells"]),
        ("1\n1,2\n2,3\n", [], ["line 1", "1 cell"]),
        ("1,2\n2,\n", [], ["line 2", "target is empty"]),
        ('1,2\n"2,3\n3,4\n', [], ["line 2", "quoted"]),
        ("4 9\n1 2 0.5\n2 3 0.5\n", [], ["line 1", "promises 9"]),
        ("Ann Lee Bo Chan\nBo Chan Cy Dee\n", [], ["line 1", "ids hold spaces"]),
        ("a,b\n#c,d\nb,d\n", [], ["line 2", "--no-comments"]),
        ("3 2\n1 2\n1 3\n", [], ["line 1", "--no-header"]),
        ("when,who,whom\n1,2,3\n4,5,6\n7,8,9\n1,5,9\n", [], ["source_column"]),
        ("0,1,0,0,0,0\n1,0,1,0,0,0\n0,1,0,0,0,0\n", [], ["looks like a matrix"]),
        ("a,b,0.5\nb,c,7\n", ["--probability", "column"], ["line 2", "7 is outside 0 to 1"]),
        ("a,b,0.5\nb,c,\n", ["--probability", "column"], ["line 2", "missing"]),
        ("a,b,0.5\nb,c,1\na,b,0.6\n", ["--probability", "column"], ["line 3", "line 1", "repeats"]),
        ("from,to\n1,2\n", ["--source-column", "giver"], ['no column "giver"', "from, to"]),
        ("source,weight\na,1\nb,2\n", [], ["target_column"]),
        ("Юля,Илья\n".encode("cp1251"), [], ["line 1", "encoding option"]),
        ("*Vertices 99999999\n*Edges\n", [], ["limit"]),
    ],
    ids=lambda value: "-" if isinstance(value, list) else None,
)
def test_a_bad_or_ambiguous_file_is_explained(cli, write, content, flags, fragments):
    write("net.csv", content)
    cli("network", "net.csv", *flags).assert_refused("net.csv", *fragments)


def test_options_settle_ambiguous_files(write):
    hashed, counted = write("h", "a,b\n#c,d\nb,d\n"), write("c", "3 2\n1 2\n1 3\n")
    assert [read_network(hashed, comments=flag).edges for flag in (True, False)] == [2, 3]
    assert [read_network(counted, header=flag).edges for flag in (True, False)] == [2, 3]
    assert read_network(write("k", "Юля,Илья\nИлья,Оля\n".encode("cp1251")), encoding="cp1251").nodes == (
        "Оля",
        "Юля",
        "Илья",
    )
    assert read_network(write("n", "when,who,whom\n1,2,3\n"), source_column="who", target_column=3).nodes == (
        "2",
        "3",
    )
    assert read_network(write("u", "user1,user2\nuser2,user3\n")).edges == 2
    numbered = write("p", '*Vertices 2\n1 "x"\n2 "y"\n*Edges\n1 2\n')
    assert [read_network(numbered, ids=kind).nodes for kind in (None, "number")] == [("x", "y"), ("1", "2")]


def test_limits_refuse_before_the_work(cli, write, monkeypatch):
    write("big.gz", gzip.compress(b"1 2\n" * 300_000))
    monkeypatch.setattr(limits, "MOST_FILE_BYTES", 1 << 20)
    cli("network", "big.gz").assert_refused("limit of 1 MiB", "decompression")
    monkeypatch.setattr(limits, "machine_memory", lambda: 2**30)
    cli("compare", "--set", "market.network.nodes=3000000").assert_refused("GiB of memory")


@pytest.mark.decision_setups(2, 2)
def test_shuffled_rows_and_notepad_give_the_same_tables(write):
    for name in ("bridge-edges.csv", "bridge-groups.csv"):
        header, *rows = (REFERENCE / name).read_text("utf-8").splitlines()
        write(
            name,
            "\r\n".join([header.upper(), *reversed(rows)])
            .replace(",", ";")
            .replace(".", ",")
            .encode("utf-16"),
        )
    clean = ictourney.compare(BRIDGE, rounds=200)
    for encoding in ("utf-8-sig", "utf-16"):
        saved = write("bridge.toml", BRIDGE.read_text("utf-8").replace("\n", "\r\n").encode(encoding))
        assert_same_tables(ictourney.compare(saved, rounds=200), clean)


def test_many_labels_are_merged_whole_and_the_unlabelled_are_counted(cli, write):
    graph = nx.cycle_graph(60)
    labels = {node: "abcde"[node % 5] if node < 40 else "f" for node in range(50)}
    nx.set_node_attributes(graph, labels, "town")
    nx.write_graphml(graph, write("ring.graphml", ""))
    write(
        "towns.txt",
        "id town\n" + "".join(f"{node} {label}\n" for node, label in labels.items()) + "stranger a\n",
    )
    flags = ["compare", *SMALL_FLAGS, "--network", "ring.graphml", "--json"]
    from_file, from_attribute = (
        cli(*flags, "--groups", "towns.txt"),
        cli(*flags, "--set", "market.groups.attribute=town"),
    )
    assert from_file.json["win_rates"] == from_attribute.json["win_rates"]
    assert re.search(
        r"6 labels .* 26 and 24 people; 10 people without a group; 1 labelled id not in", from_file.err
    )
    assert "Group 1 holds c, e, f. Group 2 holds a, b, d." in from_file.err
    write("towns.txt", "1 a\n2 b\n1 b\n")
    cli(*flags, "--groups", "towns.txt").assert_refused("towns.txt, line 3", '"a" and "b"')
