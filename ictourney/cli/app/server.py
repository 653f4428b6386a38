"""Serve the page to this machine alone."""

import json
import sys
import threading
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from importlib import resources
from typing import Any
from urllib.parse import parse_qs, urlsplit

from ictourney.cli.app.board import Board, Choice, Settings
from ictourney.play.study import Study
from ictourney.support.errors import InputError, clipped
from ictourney.support.limits import MOST_WORLDS

LOOPBACK = "127.0.0.1"
_FILES = {
    "/": ("page.html", "text/html"),
    "/page.css": ("page.css", "text/css"),
    "/page.js": ("page.js", "text/javascript"),
    "/network.js": ("network.js", "text/javascript"),
    "/elements.js": ("elements.js", "text/javascript"),
}


class Server(ThreadingHTTPServer):
    allow_reuse_address = sys.platform != "win32"  # there it would let a second app take the same port
    board: Board
    playing = threading.Lock()


def listen(study: Study, port: int) -> Server:
    """Check all that can be wrong, take the port, and do the slow work."""
    if "mesa" not in study.market.engines:
        raise InputError(f"{study.scenario.source}: the app shows only the network market. Use compare.")
    try:
        server = Server((LOOPBACK, port), _Handler)
    except (OSError, OverflowError) as error:
        raise InputError(f"Port {port} cannot be used ({error}). Choose another with --port.") from None
    try:
        server.board = Board(study)
        server.board.play(server.board.first)
    except BaseException:
        server.server_close()
        raise
    return server


def _choice_in(asked: dict[str, list[str]], first: Choice) -> Choice:
    """As in the page's link: `gamma`, `race`, `run`, and for the first vendor `play0` or `seed0`."""

    def number(key: str, usual: float, most: int, meaning: str, kind: type[float] = int) -> Any:
        given = asked.get(key, [str(usual)])[-1]
        with suppress(ValueError):
            if 0 <= kind(given) <= most:
                return kind(given)
        raise InputError(f'{meaning} cannot be "{clipped(given)}". Give a number from 0 to {most:,}.')

    entries: list[str | tuple[str, ...]] = []
    for agent, usual in enumerate(first.entries):
        if f"seed{agent}" in asked:
            entries.append(tuple(filter(None, asked[f"seed{agent}"])))
        else:
            entries.append(asked.get(f"play{agent}", [usual])[-1])
    gamma = number("gamma", first.settings.gamma, 1, "The spillover", float)
    is_race = number("race", int(first.settings.is_race), 1, "The switch for the race")
    return Choice(Settings(gamma, bool(is_race)), tuple(entries), number("run", 0, MOST_WORLDS, "The run"))


class _Handler(BaseHTTPRequestHandler):
    server: Server

    def do_GET(self) -> None:
        address = urlsplit(self.path)
        # Under another name, a page from elsewhere could read the answers.
        if self.headers.get("Host", "").partition(":")[0] not in (LOOPBACK, "localhost"):
            self._send_json({"error": f"Open this page at {LOOPBACK}."}, HTTPStatus.FORBIDDEN)
        elif address.path in _FILES:
            name, kind = _FILES[address.path]
            self._send(resources.files("ictourney.cli.app").joinpath(name).read_bytes(), kind)
        elif address.path == "/opening":
            self._send_json(self.server.board.opening)
        elif address.path == "/play":
            self._play(parse_qs(address.query, keep_blank_values=True))
        else:
            self._send_json({"error": "There is no such page."}, HTTPStatus.NOT_FOUND)

    def _play(self, asked: dict[str, list[str]]) -> None:
        board = self.server.board
        if asked.get("page", [board.opening["id"]]) != [board.opening["id"]]:
            self._send_json({"error": "The app now plays another scenario."}, HTTPStatus.CONFLICT)
            return
        try:
            with self.server.playing:
                self._send_json(board.play(_choice_in(asked, board.first)))
        except InputError as error:
            self._send_json({"error": str(error)}, HTTPStatus.BAD_REQUEST)

    def _send_json(self, data: dict[str, Any], status: HTTPStatus = HTTPStatus.OK) -> None:
        self._send(json.dumps(data, allow_nan=False).encode(), "application/json", status)

    def _send(self, content: bytes, kind: str, status: HTTPStatus = HTTPStatus.OK) -> None:
        with suppress(ConnectionError):  # the tab was closed
            self.send_response(status)
            self.send_header("Content-Type", f"{kind}; charset=utf-8")
            self.send_header("Content-Length", str(len(content)))
            self.send_header("Content-Security-Policy", "default-src 'self'; img-src data:")
            self.send_header("Cache-Control", "no-store")
            self.end_headers()
            self.wfile.write(content)

    def log_message(self, *unused: Any) -> None:
        pass
