"""Files that could be misread without a word. Each test follows the advice that it is given."""

import re
import shlex

import networkx as nx
import numpy as np
import pytest
from helpers import arcs_of

import ictourney


def flags_in(message):
    """Those of the first sentence that says what to pass."""
    return shlex.split(re.search(r"[Pp]ass (--.*?)(?:\.(?: |$)|,| to )", message)[1])


def referrals(nobody, random_seed=0, name="u{}", flip=False):
    """120 people, of whom about 40% were referred by nobody. Gives the text, and the real edges."""
    rng = np.random.default_rng(random_seed)
    rows = []
    for person in range(1, 121):
        referrer = nobody if person == 1 or rng.random() < 0.4 else name.format(rng.integers(1, person))
        rows.append((referrer, name.format(person))[:: -1 if flip else 1])
    return "from,to\n" + "".join(f"{a},{b}\n" for a, b in rows), sum(nobody not in row for row in rows)


@pytest.mark.parametrize("flip", [False, True])
@pytest.mark.parametrize(
    ("nobody", "name"),
    [("direct", "u{}"), ("(None)", "u{}"), ("0", "{}"), ("-1", "{}"), ("ohne Werber", "k{}@example.com")],
)
def test_a_placeholder_is_pointed_out_and_can_be_left_out(cli, write, nobody, name, flip):
    text, edges = referrals(nobody, name=name, flip=flip)
    write("net.csv", text)
    (warning,) = cli("network", "net.csv", "--json").json["warnings"]
    mended = cli("network", "net.csv", "--json", *flags_in(warning)).json
    assert (mended["nodes"], mended["edges"], mended["warnings"]) == (120, edges, [])
    assert cli("network", "net.csv", "--json", "--missing-ids", "keep").json["warnings"] == []


def test_a_scenario_can_leave_ids_out_and_a_wrong_one_is_refused(write):
    text, edges = referrals("0", name="{}")
    path = write("net.csv", text)
    for given in (0, ["0"]):
        view = ictourney.Game(network=path, overrides={"market.leave_out": given}).view("a")
        assert view.graph.number_of_edges() == edges
    with pytest.raises(ictourney.InputError, match='no id "direct" to leave out'):
        ictourney.read_network(path, leave_out="direct")


@pytest.mark.parametrize("random_seed", range(20))
def test_a_real_hub_that_is_numbered_0_is_no_placeholder(random_seed):
    graphs = [nx.barabasi_albert_graph(200, links, random_seed) for links in (1, 3)]
    for graph in (*graphs, nx.star_graph(9 + random_seed), nx.wheel_graph(20), nx.karate_club_graph()):
        assert ictourney.read_network(graph).warnings == ()


def test_ids_that_differ_in_case_can_be_merged(cli, write):
    rows = [(f"C{row // 2}@X.COM" if row % 2 else f"c{row // 2}@x.com", f"d{row}@x.com") for row in range(8)]
    write("net.csv", "referrer_user_id,referred_user_id\n" + "".join(f"{a},{b}\n" for a, b in rows))
    found = cli("network", "net.csv", "--json").json
    (warning,) = found["warnings"]
    assert found["nodes"] == 16 and "4 people too many" in warning
    mended = cli("network", "net.csv", "--json", *flags_in(warning)).json
    assert (mended["nodes"], mended["warnings"]) == (12, [])
    assert cli("network", "net.csv", "--json", "--ids", "text").json["warnings"] == []


def test_pajek_s_remarks_and_relations(write):
    head = '*Network club\n*Description "who knows whom"\n*Creator me\n*Vertices 4\n'
    network = ictourney.read_network(write("a.net", head + '*Arcs :1 "likes"\n1 2\n*Arcs\n2: 2 3\n3:3 4 1\n'))
    assert set(arcs_of(network)) == {("1", "2"), ("2", "3"), ("3", "4")}
    with pytest.raises(ictourney.InputError, match=r"line 8.*section \*edge\b"):
        ictourney.read_network(write("b.net", head + "*Arcs\n1 2\n*Edge\n2 3\n"))


GRID = nx.grid_2d_graph(3, 3)
TOWNS = nx.Graph([("New York", "Boston"), ("Boston", "San Jose"), ("Boston", "Salem")])


@pytest.mark.parametrize(
    ("graph", "writer", "name"),
    [
        (GRID, nx.write_adjlist, "g.adjlist"),
        (TOWNS, nx.write_adjlist, "g.adjlist"),
    ],
)
def test_ids_that_were_cut_in_two_are_refused(tmp_path, graph, writer, name):
    writer(graph, tmp_path / name)
    with pytest.raises(ictourney.InputError, match=r"cut in two.*with a tab"):
        ictourney.read_network(tmp_path / name)
    writer(graph, tmp_path / name, delimiter="\t")
    network = ictourney.read_network(tmp_path / name)
    assert (set(network.nodes), network.edges) == (set(map(str, graph)), graph.number_of_edges())


@pytest.mark.parametrize("shape", [(5, 3), (6, 4), (3, 7), (9, 6)])
def test_a_matrix_of_two_kinds_of_node_leads_to_its_flags(cli, write, shape):
    cells = np.random.default_rng(0).integers(2, size=shape)
    write("net.txt", "".join(" ".join(map(str, row)) + "\n" for row in cells))
    refused = cli("network", "net.txt")
    assert refused.status == 2
    mended = cli("network", "net.txt", "--json", *flags_in(refused.err)).json
    assert (mended["nodes"], mended["edges"]) == (sum(shape), cells.sum())


def drawing(*edges):
    def node(name, label):
        return f'<node id="{name}"><data key="d"><y:NodeLabel>{label}</y:NodeLabel></data></node>'

    links = "".join(f'<edge source="{source}" target="{target}"/>' for source, target in edges)
    return (
        '<graphml xmlns:y="urn:y"><key id="d" for="node"/><graph edgedefault="directed">'
        f'<node id="box" yfiles.foldertype="group"><graph>{node("n0", "Ash")}</graph></node>'
        f"{node('n1', 'Elm')}{links}</graph></graphml>"
    )


def test_a_box_round_a_group_is_nobody_and_a_label_leads_to_its_flag(cli, write):
    write("net.graphml", drawing(("n0", "n1")))
    assert cli("network", "net.graphml", "--json").json["nodes"] == 2
    refused = cli("spread", "net.graphml", "--seeds", "Ash")
    assert (
        cli("spread", "net.graphml", "--seeds", "Ash", "--json", *flags_in(refused.err)).json["spread"] == 2
    )
    (warning,) = ictourney.read_network(write("b.graphml", drawing(("box", "n1")))).warnings
    assert "is a box round a group" in warning


@pytest.mark.parametrize(
    ("probability", "chance"), [("column", 0.005), (0.01, 0.01), ("weighted-cascade", 1 / 201)]
)
def test_repeated_rows_can_each_be_a_chance(cli, write, probability, chance):
    path = write("net.txt", "a b 0.005\n" * 200 + "c b 0.005\nb a 0.5\n")
    (warning,) = ictourney.read_network(path, True, probability).warnings
    assert flags_in(warning) == ["--repeats", "independent"]
    network = ictourney.read_network(path, True, probability, repeats="independent")
    assert (
        not network.warnings and not ictourney.read_network(path, True, probability, repeats="max").warnings
    )
    arcs = arcs_of(network)
    assert (arcs["a", "b"], arcs["c", "b"]) == pytest.approx((1 - (1 - chance) ** 200, chance))


def test_a_link_in_both_directions_is_no_repeat(write):
    path = write("net.txt", "".join(f"{a} {a + 1} 0.5\n{a + 1} {a} 0.5\n" for a in range(1, 20)))
    assert not ictourney.read_network(path, probability="column").warnings


def test_seeds_may_hold_commas_and_be_given_again(cli, write):
    write("net.csv", 'Source,Target\n"Oak, Red",Elm\nAsh,Yew\n')
    seeds = cli("spread", "net.csv", "--seeds", "Oak, Red", "--seeds", "Ash,Yew", "--json").json["seeds"]
    assert seeds == ["Oak, Red", "Ash", "Yew"]
