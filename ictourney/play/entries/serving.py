"""The main program of an entry's process. `process.py` is the other end.

Requests come pickled on standard input, and answers go as lines of JSON on standard output. Both are moved
out of the entry's way first. What it prints goes to standard error, which the league keeps as its log.
"""

import io
import json
import os
import pickle
import queue
import sys
import threading
import traceback
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, NoReturn

import psutil

from ictourney.networks.cascades.compiling import keep_quiet
from ictourney.play.entries import forfeits
from ictourney.play.entries.clock import Clock
from ictourney.play.entries.forfeits import ForfeitError
from ictourney.play.entries.host import Host
from ictourney.support.errors import InputError
from ictourney.support.workers.family import end_family

_exit = os._exit


class _Line:
    """The connection to the league."""

    def __init__(self) -> None:
        incoming = os.fdopen(os.dup(0), "rb")
        self._outgoing = os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        self.requests = queue.SimpleQueue[Any]()
        threading.Thread(target=self._listen, args=(incoming,), daemon=True).start()

    def answer(self, **fields: Any) -> None:
        self._outgoing.write(json.dumps(fields).encode() + b"\n")
        self._outgoing.flush()

    def _listen(self, incoming: IO[bytes]) -> None:
        """If the league is gone, leave too, with any process that the entry has started."""
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                self.requests.put(pickle.load(incoming))
        end_family(os.getpid(), psutil.Process().create_time())
        _exit(1)


def _forfeit_now(line: _Line, reason: str, folder: Path) -> NoReturn:
    """Without an exception, which the entry might catch."""
    line.answer(forfeit=forfeits.at_last_line(reason, traceback.extract_stack(), folder))
    _exit(1)


def _catch_input_and_exits(line: _Line, folder: Path) -> None:
    """Make reading the keyboard and `os._exit` forfeit at once, while the entry's line is still known."""

    class NoKeyboard(io.TextIOBase):
        def read(self, size: int | None = -1) -> NoReturn:
            _forfeit_now(line, forfeits.WAITS_FOR_INPUT, folder)

        readline = read

    process = os.getpid()

    def exit_at_a_known_line(status: int) -> NoReturn:
        if os.getpid() == process:  # and not one that the entry forked
            _forfeit_now(line, forfeits.ENDS_PROCESS, folder)
        _exit(status)

    sys.stdin = NoKeyboard()
    os._exit = exit_at_a_known_line


def serve() -> None:
    """The main loop of an entry's process: take its terms, and then answer each request."""
    line = _Line()
    keep_quiet()
    packed_terms, source, last_words = line.requests.get()
    try:
        terms = pickle.loads(packed_terms)
    except (ImportError, AttributeError) as error:
        line.answer(refusal=f"The entries' processes lack some of your code ({error}). Give it as FILE.py.")
        return
    host = Host(terms, source, Clock(terms.seconds, Path(last_words).open("wb")))  # noqa: SIM115
    _catch_input_and_exits(line, terms.folder)
    os.chdir(source.folder)  # so that the entry finds its own data files
    line.answer(value=None)
    while True:
        method, arguments = line.requests.get()
        try:
            line.answer(value=getattr(host, method)(*arguments))
        except ForfeitError as error:
            line.answer(forfeit=error.forfeit)
        except InputError as error:  # from preparing a setup, so the scenario is at fault
            line.answer(refusal=str(error))


if __name__ == "__main__":
    serve()
