"""The league's handle on one entry's process. `serving.py` is the other end.

`multiprocessing` will not do here: it runs the user's script again in each process, a pool cannot stop one
task, and it leaves an entry's own children running.
"""

import json
import os
import pickle
import queue
import re
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from ictourney.play.entries import forfeits
from ictourney.play.entries.clock import TIMEOUT
from ictourney.play.entries.forfeits import LOADING, Forfeit, ForfeitError
from ictourney.play.entries.host import Terms
from ictourney.support.errors import InputError, WorkerError, clipped
from ictourney.support.plugins.files import SourceFile
from ictourney.support.threads import THREADS_VARIABLE
from ictourney.support.workers.family import end_family
from ictourney.support.workers.shipping import pickled

LINES_KEPT = 200
_LONGEST_LINE = 2000
_POLL_SECONDS = 0.05
# The process keeps its own clock. Should that be broken, this much more is for compiling and preparing.
_PATIENCE_SECONDS = 1800
_FRAME = re.compile(r'File "(.*)", line (\d+) in ?(\w*)')


class EntryProcess:
    def __init__(self, source: SourceFile, terms: Terms, last_words: Path) -> None:
        """The process writes to `last_words` if it is stopped or crashes."""
        self._source = source
        self._terms = terms
        self._last_words = last_words
        self.printed: list[str] = []
        self._answers = queue.SimpleQueue[bytes]()
        self._born = time.time() - 1  # clocks are coarse
        self._process = subprocess.Popen(
            # -P keeps a student's numpy.py off the path, and -B keeps caches out of the teacher's folder.
            [sys.executable, "-P", "-B", "-u", "-m", "ictourney.play.entries.serving"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=_environment(),
            start_new_session=True,  # Ctrl-C is ours to handle, and one signal then ends all that it started
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),  # the same on Windows
        )
        self._readers = [
            threading.Thread(target=self._read_answers, args=(self._process.stdout,), daemon=True),
            threading.Thread(target=self._read_printed, args=(self._process.stderr,), daemon=True),
        ]
        for reader in self._readers:
            reader.start()
        self._closing = threading.Lock()
        self._is_closed = False

    def open(self) -> None:
        """No code of the entry's has run yet, so a failure here is ours."""
        try:
            self._exchange((pickled(self._terms), self._source, self._last_words), "while starting")
        except ForfeitError:
            why = clipped(self.printed[-1].strip(), 200) if self.printed else "it was killed"
            raise WorkerError(
                f"A process for an entry could not start ({why}). Check that the machine has memory to spare."
            ) from None

    def ask(self, method: str, doing: str | None, *arguments: Any) -> Any:
        """Call a method of `Host`. `doing` completes "It took too long ...", and None names the function."""
        return self._exchange((method, (doing, *arguments)), doing)

    def close(self) -> None:
        """End the process and all that it started. Any thread may call this, at any time."""
        with self._closing:
            if self._is_closed:
                return
            end_family(self._process.pid, self._born)
            self._process.kill()
            self._process.wait()
            with suppress(OSError):
                self._requests.close()
            for reader in self._readers:
                reader.join(timeout=2)
            self._is_closed = True

    @property
    def _requests(self) -> IO[bytes]:
        assert self._process.stdin is not None
        return self._process.stdin

    def _exchange(self, request: object, doing: str | None) -> Any:
        with suppress(OSError, ValueError):  # it has ended, which shows below
            pickle.dump(request, self._requests)
            self._requests.flush()
        answer = self._next_answer()
        if "value" in answer:
            return answer["value"]
        self.close()
        if "refusal" in answer:
            raise InputError(answer["refusal"])
        raise ForfeitError(Forfeit(*answer["forfeit"]) if "forfeit" in answer else self._why_it_ended(doing))

    def _next_answer(self) -> dict[str, Any]:
        """It is empty if the process ended without one. A child of the entry's may hold the pipe open."""
        deadline = time.monotonic() + self._terms.seconds + _PATIENCE_SECONDS
        while self._process.poll() is None and time.monotonic() < deadline:
            with suppress(queue.Empty):
                return _parsed(self._answers.get(timeout=_POLL_SECONDS))
        self.close()  # after which all that it wrote has been read
        return {} if self._answers.empty() else _parsed(self._answers.get())

    def _why_it_ended(self, doing: str | None) -> Forfeit:
        """Too slow, crashed or left of its own accord, as told by the last words of its process."""
        last_words = self._last_words.read_text("ascii", "replace") if self._last_words.exists() else ""
        frames = [  # the entry's own, from the innermost
            (file, int(line), function)
            for escaped, line, function in _FRAME.findall(last_words)
            if (file := forfeits.within(self._terms.folder, _unescaped(escaped)))
        ]
        if last_words.startswith(TIMEOUT):
            outermost = frames[-1][2] if frames else ""
            seen_doing = f"in {outermost}" if outermost else LOADING
            reason = forfeits.too_slow(self._terms.seconds, doing or seen_doing)
        elif last_words or self._process.returncode < 0:
            reason = forfeits.CRASHED
        else:
            reason = forfeits.ENDS_PROCESS
        return Forfeit(reason, *frames[0][:2]) if frames else Forfeit(reason)

    def _read_answers(self, pipe: IO[bytes]) -> None:
        with pipe:
            for line in pipe:
                self._answers.put(line)

    def _read_printed(self, pipe: IO[bytes]) -> None:
        with pipe:
            while len(self.printed) < LINES_KEPT and (line := pipe.readline(_LONGEST_LINE)):
                self.printed.append(line.decode(errors="replace").rstrip("\r\n"))
            while os.read(pipe.fileno(), 1 << 16):  # a full pipe would block the entry
                pass


def _environment() -> dict[str, str]:
    one_core = dict.fromkeys((THREADS_VARIABLE, "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"), "1")
    return {
        **os.environ,
        **one_core,
        "PYTHONPATH": os.pathsep.join(os.path.abspath(folder) for folder in sys.path),  # noqa: PTH100
        "PYTHONHASHSEED": "0",  # so that a set of ids lists itself in the same order in every run
        "PYTHONIOENCODING": "utf-8:backslashreplace",
        "MPLBACKEND": "agg",  # so that showing a plot waits for nobody
    }


def _parsed(line: bytes) -> dict[str, Any]:
    """An entry that writes where it should not has spoiled its process."""
    try:
        return dict(json.loads(line))
    except (ValueError, TypeError):
        return {}


def _unescaped(path: str) -> str:
    """`faulthandler` writes other characters than ASCII as escapes."""
    return re.sub(r"\\(?:x(\w\w)|u(\w{4})|U(\w{8}))", _character, path) if os.sep == "/" else path


def _character(escape: re.Match[str]) -> str:
    return chr(int(escape[0][2:], 16))
