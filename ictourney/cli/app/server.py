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

from ictourney.cli.app.board import Board
from ictourney.play.study import Study
from ictourney.support.errors import InputError

LOOPBACK = "127.0.0.1"
_FILES = {
    "/": ("page.html", "text/html"),
    "/page.css": ("page.css", "text/css"),
    "/page.js": ("page.js", "text/javascript"),
}


class Server(ThreadingHTTPServer):
    allow_reuse_address = sys.platform != "win32"  # there it would let a second app take the same port
    board: Board
    opening: dict[str, Any]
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
        server.opening = server.board.opening()
        server.board.play(server.opening["gamma"], [0] * len(study.players), 0)
    except BaseException:
        server.server_close()
        raise
    return server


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
            self._send_json(self.server.opening)
        elif address.path == "/play":
            self._play(parse_qs(address.query))
        else:
            self._send_json({"error": "There is no such page."}, HTTPStatus.NOT_FOUND)

    def _play(self, asked: dict[str, list[str]]) -> None:
        try:
            choice = float(asked["gamma"][0]), list(map(int, asked["strategy"])), int(asked["cascade"][0])
            with self.server.playing:
                self._send_json(self.server.board.play(*choice))
        except (KeyError, ValueError) as error:  # which an InputError is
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
