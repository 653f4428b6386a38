"""What each format's own programs write, and the checks that all formats share."""

import bz2
import io
import json
import lzma
import re
import shlex
import tarfile

import networkx as nx
import pandas as pd
import pytest
from helpers import REFERENCE, arcs_of

from ictourney import InputError, read_network

FILES = REFERENCE / "networks"


def edges_of(network):
    """Each edge once: `a>b` if it is one-way, and otherwise `a-b`."""
    arcs = set(arcs_of(network))
    return {"-".join(sorted(arc)) if arc[::-1] in arcs else ">".join(arc) for arc in arcs}


@pytest.mark.parametrize(
    ("name", "edges"),
    [
        ("gephi-directed.json", "a>b b>c"),
        ("name-key.json", "0-1 0-2 1-3"),
        ("cytoscape-target.json", "a-b b-c"),
        ("colon-comma.adjlist", "1-2 1-3 2-3"),
        ("empty-relation.sif", "a-b a-c b-c b-d"),
        ("comma-label.gdf", "a-b"),
        ("default-directed.gdf", "a>b"),
        ("mixed.gml", "0>1 1-2"),
        ("matrix.dta", "v1-v2 v2-v3 v3-v4"),
        ("same-name.zip/edges.csv", None),
        ("index-and-column.parquet", "a-b b-c a-c"),
    ],
)
def test_a_file_is_read_as_its_program_meant(name, edges):
    network = read_network(FILES / name)
    assert not network.warnings
    if edges:
        assert edges_of(network) == set(edges.split())
    else:
        assert edges_of(network) != edges_of(read_network(FILES / "same-name.zip/old/edges.csv"))


@pytest.mark.parametrize(
    ("name", "weights"), [("gephi-directed.json", [0.5, 0.25]), ("default-weight.gexf", [1, 0.5])]
)
def test_weights_and_their_defaults(name, weights):
    assert list(arcs_of(read_network(FILES / name, probability="column")).values()) == weights


@pytest.mark.parametrize(
    ("name", "cure", "flags", "size"),
    [
        ("float-ids.json", "(--ids) to whole", "--ids whole", (3, 3)),
        ("one-column-labelled.dta", "(--ids) to number", "--ids number", (3, 3)),
        ("tags.edges", "--source-column 1 --target-column 2", "--source-column 1 --target-column 2", (5, 5)),
    ],
)
def test_the_cure_that_a_message_offers_leads_to_the_right_network(cli, name, cure, flags, size):
    told = cli("network", FILES / name).err
    assert cure in told and "adjacency" not in told
    cured = cli("network", FILES / name, *shlex.split(flags), "--json").json
    assert (cured["nodes"], cured["edges"], cured["warnings"]) == (*size, [])


def test_a_list_with_colons_is_known_without_its_suffix(write):
    assert edges_of(read_network(write("f.txt", "1: 2 3\n2: 3\n3:\n"))) == {"1-2", "1-3", "2-3"}
    assert edges_of(read_network(write("t.txt", "Title: my own friends\n1,2\n"))) == {"1-2"}


def test_gephi_s_mixed_json_and_cytoscape_s_single_list(write):
    edges = [{"source": "a", "target": "b"}, {"source": "b", "target": "c", "undirected": True}]
    nodes = [{"key": key, "attributes": {"town": "east"}} for key in "abc"]
    network = read_network(
        write("g.json", json.dumps({"options": {"type": "mixed"}, "nodes": nodes, "edges": edges}))
    )
    assert edges_of(network) == {"a>b", "b-c"} and network.attributes["town"]["c"] == "east"
    elements = [{"data": {"id": key, "source": "web", "target": "yes"}} for key in "ab"] + [
        {"data": edges[0]}
    ]
    assert edges_of(read_network(write("c.json", json.dumps({"elements": elements})))) == {"a-b"}


def test_an_old_gephi_s_mixed_gexf_goes_by_each_edge(write):
    edges = '<edge source="a" target="b" type="directed"/><edge source="b" target="c" type="undirected"/>'
    text = f'<gexf><graph defaultedgetype="mixed"><edges>{edges}</edges></graph></gexf>'
    assert edges_of(read_network(write("g.gexf", text))) == {"a>b", "b-c"}


WRITERS = {
    "graphml": nx.write_graphml,
    "gexf": nx.write_gexf,
    "gml": nx.write_gml,
    "net": nx.write_pajek,
    "json": lambda graph, path: path.write_text(json.dumps(list(graph.edges))),
    "csv": lambda graph, path: nx.to_pandas_edgelist(graph).to_csv(path, index=False),
}


@pytest.mark.parametrize("kind", WRITERS)
def test_every_format_gets_the_same_checks_on_its_ids(tmp_path, kind):
    path = tmp_path / f"g.{kind}"
    WRITERS[kind](nx.Graph([("1", "2.0"), ("2", "3"), ("3", "NA")]), path)
    gap, rewritten = read_network(path).warnings
    assert "--missing-ids" in gap and "--ids" in rewritten
    mended = read_network(path, ids="whole", missing_ids="drop")
    assert edges_of(mended) == {"1-2", "2-3"} and not mended.warnings


def test_an_edge_without_an_end_can_be_dropped_in_json_too(write):
    path = write("g.json", '[{"source": "a", "target": "b"}, {"source": "b", "target": null}]')
    with pytest.raises(InputError, match="missing_ids option to drop"):
        read_network(path)
    assert edges_of(read_network(path, missing_ids="drop")) == {"a-b"}


def test_two_columns_that_stata_encoded_apart_are_read_by_their_labels(tmp_path):
    frame = pd.DataFrame({"source": ["Ann", "Bo"], "target": ["Bo", "Cy"]}, dtype="category")
    frame.to_stata(tmp_path / "g.dta", write_index=False)
    assert edges_of(read_network(tmp_path / "g.dta")) == {"Ann-Bo", "Bo-Cy"}


@pytest.mark.parametrize("compress", [bz2.compress, lzma.compress])
def test_every_stream_is_read_and_no_damage_passes(write, compress):
    first, second = compress(b"1,2\n"), compress(b"2,3\n")
    assert read_network(write("g", first + bytes(4) + second)).edges == 2
    for place in range(0, len(second) - 1, 3):  # the last byte of bz2 is partly padding
        flipped = second[:place] + bytes([second[place] ^ 0x55]) + second[place + 1 :]
        for damaged in (flipped, second[: place + 1]):
            try:
                assert read_network(write("g", first + damaged)).edges == 2  # some bytes do not matter
            except InputError as error:
                assert re.search("damaged", str(error))


def test_the_archives_that_were_read_in_part(write):
    assert read_network(FILES / "padded.csv.xz").edges == 2
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w", format=tarfile.USTAR_FORMAT) as archive:
        for name in ("a.csv", "b.csv"):
            member = tarfile.TarInfo(name)
            member.size = 4
            archive.addfile(member, io.BytesIO(b"1,2\n"))
    broken = packed.getvalue().replace(b"b.csv", b"c.csv")
    for path in (FILES / "damaged-stream.csv.bz2", write("g.tar", broken)):
        with pytest.raises(InputError, match="damaged"):
            read_network(path)
