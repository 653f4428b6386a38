import bz2
import io
import json
import lzma
import tarfile
import zipfile

import igraph
import networkx as nx
import pandas as pd
import pytest
from helpers import BRIDGE, REFERENCE, arcs_of

import ictourney
from ictourney import read_network
from ictourney.support import limits

FILES = REFERENCE / "networks"
NAMED = "--source-column 1 --target-column 2"


def read(cli, file, flags=""):
    finished = cli("network", file, *flags.split(), "--json")
    data = finished.json
    assert all(f"Warning: {warning}" in finished.err for warning in data["warnings"])
    return data["nodes"], data["edges"], " ".join(data["warnings"])


@pytest.mark.parametrize(
    ("name", "nodes", "edges"),
    [
        ("relation-in-middle.sif", 5, 4),
        ("unknown-header.csv", 6, 5),
        ("pandas-header.csv", 3, 2),
        ("tuples.txt", 4, 4),
        ("gephi.gdf", 3, 2),
        ("networkx.adjlist", 4, 4),
        ("node-link.json", 4, 3),
        ("project.paj", 3, 2),
        ("nested.graphml", 5, 3),
        ("mixed-repeats.gexf", 3, 3),
        ("nan.gml", 2, 1),
        ("unused-type.gexf", 2, 1),
        ("timed.gexf", 2, 1),
        ("unnamed-key.graphml", 3, 1),
        ("hidden-sheet.xlsx", 2, 1),
    ],
)
def test_files_that_are_now_read(cli, name, nodes, edges):
    assert read(cli, FILES / name) == (nodes, edges, "")


def test_values_that_were_misread():
    assert read_network(FILES / "exponent.gml", probability="column").probabilities.tolist() == [1e-5]
    assert read_network(FILES / "unnamed-key.graphml", probability="column").probabilities.tolist() == [0.2]


CONTACTS = "".join(f"{20 * row}\t{100 + row % 9}\t{100 + (row + 1) % 9}\tNUR\n" for row in range(1, 60))


@pytest.mark.parametrize(
    ("source", "words", "cure", "nodes", "edges"),
    [
        (
            "time-first.tsv",
            "--source-column 2 --target-column 3",
            "--source-column 2 --target-column 3",
            4,
            4,
        ),
        (CONTACTS, "--source-column 2", "--source-column 2 --target-column 3", 9, 9),
        ("a pp b\nb pd c\nc pp a\n", "--target-column 3", "--source-column 1 --target-column 3", 3, 3),
        ("a -> b\nb -> c\n", "--target-column 3", "--source-column 1 --target-column 3", 3, 2),
        ("na-target.csv", "--missing-ids", "--missing-ids drop", 6, 2),
        ("na-target.csv", "NA may mark", "--missing-ids keep", 7, 5),
        ("error-cells.xlsx", "#N/A, #REF!", "--missing-ids drop", 3, 0),
        ("a,b\nb,\nb,c\n", "missing_ids", "--missing-ids drop", 3, 2),
        ("float-ids.csv", "--ids", "--ids whole", 4, 4),
        ("float-ids.csv", "text", "--ids text", 8, 4),
        ("from,to\n99999,1e+05\n100000,7\n", "1e+05", "--ids whole", 3, 2),
        ("from,to\n007,8\n008,9\n009,7\n", "007", "--ids whole", 3, 3),
        ("from,to\n1.23457E+17,5\n5,6\n", "rounded", "--ids text", 3, 2),
        ("from,to\nTP53,1-Mar\nTP53,BRCA1\n", "dates", "--ids text", 3, 2),
        ("two-mode.csv", "--two-sided", "--two-sided", 6, 5),
        ("two-mode.csv", "source_column", "--source-column user_id --target-column item_id", 3, 2),
        ("ann,tea\nann,jam\nbo,tea\n", "two-sided", NAMED, 4, 3),
        ("two-mode-matrix.csv", "two kinds of node", "--two-sided", 8, 7),
        (",x,y,z\na,0,2,1\nb,3,0,0\n", "two kinds", "--two-sided", 5, 3),
        ("node-table.csv", "table of nodes", "--source-column Id --target-column Label", 6, 3),
        ("adjacency-list.csv", "adjacency-list", "--format adjacency-list", 7, 5),
        ("a b c d\nb c\nc e\n", "adjacency-list", "--format adjacency-list", 5, 5),
        ("trailing-tags.tsv", "line 2", NAMED, 4, 3),
        ("wer,wen\nbo,ann\ncy,ann\nann,bo\n", "--header", "--header", 3, 2),
        ("a,b\n#c,d\nb,d\n", "--no-comments", "--no-comments", 4, 3),
        (
            "a,b,0.5\nb,c,1\na,b,0.6\n|--probability column",
            "repeats",
            "--probability column --repeats max",
            3,
            2,
        ),
        ("0,2,3\n2,0,1\n3,1,0\n", "format", "--format matrix", 3, 3),
        ("when,who,whom\n1,a,b\n2,b,c\n", "source_column", "--source-column who --target-column whom", 3, 2),
    ],
)
def test_a_doubtful_file_is_pointed_out_and_its_cure_works(cli, write, source, words, cure, nodes, edges):
    source, _, flags = source.partition("|")
    file = write("net.txt", source) if "\n" in source else FILES / source
    said = cli("network", file, *flags.split()).err
    assert words in said
    assert read(cli, file, cure) == (nodes, edges, "")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ((FILES / "ucinet.dl").read_text("utf-8"), "UCINET"),
        ("digraph G {\na -> b;\n}\n", "DOT"),
        ("c a comment\np edge 3 2\ne 1 2\ne 2 3\n", "DIMACS"),
        ("*Node data\nid age\n", "VNA"),
        ("\n".join(nx.generate_multiline_adjlist(nx.path_graph(3))), "multiline"),
        ('{"name": "x", "size": 3}', "not a network"),
        ('{"nodes": [{"id": 1}], "links": [{"source": 1, "tar', "not valid JSON"),
        ("graph [ node [ id 1 ] edge [ source 1", "ends too early"),
    ],
)
def test_another_format_is_named(cli, write, text, words):
    cli("network", write("net.txt", text)).assert_refused("net.txt", words)


@pytest.mark.parametrize(
    "graph", [nx.karate_club_graph(), nx.les_miserables_graph(), nx.star_graph(9), nx.path_graph(12)]
)
@pytest.mark.parametrize("data", [False, True, ["weight"]])
def test_ordinary_files_get_no_warning(write, graph, data):
    path = write("net.txt", "\n".join(nx.generate_edgelist(graph, data=data)))
    network = read_network(path)
    assert (network.fingerprint, network.warnings) == (read_network(graph).fingerprint, ())


def test_a_warning_reaches_a_comparison(cli, write):
    write("net.csv", "from,to\n" + "".join(f"{node},{node + 1}\n" for node in range(80)) + "3,NA\n")
    finished = cli("run", "--network", "net.csv", "--rounds", 9, "--set", "market.worlds=32", "--json")
    assert "Warning: net.csv, line 82" in finished.err and "NA may mark" in finished.json["warnings"][0]


def weighted(directed):
    graph = nx.gnm_random_graph(9, 14, 1, directed)
    graph.add_node(9)
    nx.set_edge_attributes(graph, {edge: 10.0**-place for place, edge in enumerate(graph.edges)}, "weight")
    # All floats, since GEXF gives an attribute one type.
    towns = {node: float(node % 2) for node in graph} | {2: float("nan")}
    nx.set_node_attributes(graph, towns, "town")
    return nx.relabel_nodes(graph, lambda node: f"Zoë&<{node}>")


def as_json(convert):
    return lambda graph, path: path.write_text(json.dumps(convert(graph)))


def by_igraph(kind):
    def written(graph, path):
        copy = igraph.Graph.from_networkx(graph, vertex_attr_hashable="label")
        copy.vs["id"] = copy.vs["label"] if kind == "pajek" else list(range(len(graph)))
        copy.write(str(path), kind)

    return written


WRITERS = [nx.write_graphml, nx.write_gexf, nx.write_gml, nx.write_pajek]
WRITERS += map(as_json, (nx.node_link_data, nx.adjacency_data, nx.cytoscape_data))
WRITERS += map(by_igraph, ("graphml", "gml", "graphmlz"))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("writer", range(len(WRITERS)))
def test_round_trips_from_networkx_and_igraph(tmp_path, writer, directed):
    graph, path = weighted(directed), tmp_path / "graph"
    WRITERS[writer](graph, path)
    network = read_network(path, probability="column", **({"ids": "label"} if writer > 6 else {}))
    assert network.fingerprint == read_network(graph, probability="column").fingerprint
    assert writer == 3 or len(network.attributes["town"]) == 9


@pytest.mark.parametrize(
    "convert", [nx.to_dict_of_lists, nx.to_dict_of_dicts, lambda graph: list(graph.edges)]
)
@pytest.mark.parametrize("dump", [json.dumps, repr])
def test_plain_lists_and_dictionaries(write, convert, dump):
    graph = nx.cycle_graph(5)
    assert read_network(write("g", dump(convert(graph)))).fingerprint == read_network(graph).fingerprint


def zipped(**files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def tarred(content):
    packed, entry = io.BytesIO(), tarfile.TarInfo("data/out.net")
    entry.size = len(content)
    with tarfile.open(fileobj=packed, mode="w:bz2") as archive:
        archive.addfile(entry, io.BytesIO(content))
    return packed.getvalue()


@pytest.mark.parametrize(
    "pack", [bz2.compress, lzma.compress, tarred, lambda data: zipped(README="hi", data=data)]
)
def test_packed_files_are_read_within_the_limit(cli, write, monkeypatch, pack):
    for name in ("project.paj", "hidden-sheet.xlsx"):
        assert read(cli, write("packed", pack((FILES / name).read_bytes()))) == read(cli, FILES / name)
    cli("network", write("cut", pack(b"1 2\n2 3\n" * 99)[:-30])).assert_refused("truncated")
    monkeypatch.setattr(limits, "MOST_FILE_BYTES", 1 << 20)
    cli("network", write("bomb", pack(b"1 2\n" * 270_000))).assert_refused("limit of 1 MiB")


def test_an_archive_of_several_files_needs_one_named(cli, write):
    write("both.zip", zipped(**{"edges.csv": "1,2\n2,3\n", "nodes.csv": "1\n"}))
    cli("network", "both.zip").assert_refused("both.zip/edges.csv")
    assert read(cli, "both.zip/edges.csv") == (3, 2, "")


@pytest.mark.parametrize("kind", ["parquet", "stata"])
def test_parquet_and_stata_wherever_a_table_is_read(tmp_path, kind):
    def saved(name, frame):
        getattr(frame, f"to_{kind}")(tmp_path / name, **({"write_index": False} if kind == "stata" else {}))
        return str(tmp_path / name)

    edges, groups = (pd.read_csv(REFERENCE / f"bridge-{name}.csv") for name in ("edges", "groups"))
    people = saved("people", groups.set_axis(["id", "group"], axis=1).assign(sales=range(40)))
    settings = {"market.network": saved("edges", edges), "market.groups": people, "market.worlds": 32}
    settings["market.base_rate"] = {"file": people, "column": "sales"}
    assert ictourney.run(BRIDGE, rounds=9, overrides=settings).agents.equals(
        ictourney.run(BRIDGE, rounds=9, overrides={"market.worlds": 32}).agents
    )
    made = ictourney.assign(people, ["A", "B"], group="group")
    assert ictourney.score(people, outcome="sales", assignment=made).scores.estimate.mean() == 19.5
    numbered = saved("numbered", pd.DataFrame({"x": [1.0, 2.0], "y": [2, 3]}))
    assert set(arcs_of(read_network(numbered, directed=True))) == {("1", "2"), ("2", "3")}


@pytest.mark.parametrize(
    ("asked", "cure"), [("freinds.csv", "Did you mean friends.csv?"), ("x", "Check the path.")]
)
def test_a_missing_file_gets_the_name_of_a_similar_one(tmp_path, asked, cure):
    (tmp_path / "friends.csv").write_text("a,b\n")
    with pytest.raises(ictourney.InputError) as refusal:
        ictourney.read_network(tmp_path / asked)
    assert str(refusal.value).endswith(cure)


def test_an_edge_with_two_probabilities_is_refused_with_both_lines(write):
    path = write("edges.csv", "source,target,p\na,b,0.1\nb,c,0.2\na,b,0.3\n")
    with pytest.raises(ictourney.InputError, match=r"edges.csv, line 4 \(edge a to b\).*\(see also line 2\)"):
        ictourney.read_network(path, probability="column")
