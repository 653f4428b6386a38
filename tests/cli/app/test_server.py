import json
import threading
from http.client import HTTPConnection

import pytest
from helpers import BRIDGE

import ictourney
from ictourney.cli.app.server import LOOPBACK, listen
from ictourney.play.options import prepare

SETTINGS = {"rounds": 512, "market.worlds": 512}


@pytest.fixture(scope="module")
def get():
    with listen(prepare(BRIDGE, {"overrides": SETTINGS}), 0) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()

        def ask(path, **headers):
            connection = HTTPConnection(LOOPBACK, server.server_port)
            connection.request("GET", path, headers=headers)
            answer = connection.getresponse()
            return answer.status, answer.read()

        yield ask
        server.shutdown()


def test_the_page_shows_what_compare_finds(get):
    opening = json.loads(get("/opening")[1])
    riding = opening["vendors"][1]["strategies"].index("free-riding")
    played = json.loads(get(f"/play?gamma=0.8&strategy=0&strategy={riding}&cascade=0")[1])
    result = ictourney.compare(BRIDGE, overrides=SETTINGS | {"market.gamma": 0.8})
    expected = result.win_rates.query("profile == 'natural,free-riding'").win_rate.tolist()
    assert [vendor["wins"] for panel in played["panels"] for vendor in panel["vendors"]] == pytest.approx(
        expected
    )
    assert "ab"[played["best"]] == result.designs.best_agent[0] and len(opening["learning"]) == 2 * 60
    assert all(get(path)[0] == 200 for path in ("/", "/page.js", "/page.css"))


@pytest.mark.parametrize(
    ("path", "headers", "status"),
    [
        ("/play?gamma=2&strategy=0&strategy=0&cascade=0", {}, 400),
        ("/play?gamma=0&strategy=0&strategy=99&cascade=0", {}, 400),
        ("/play", {}, 400),
        ("/board.py", {}, 404),
        ("/opening", {"Host": "elsewhere.example"}, 403),
    ],
)
def test_other_requests_are_refused(get, path, headers, status):
    assert get(path, **headers)[0] == status
