"""A call that runs over its time ends its process, and leaves the line at which it stood."""

import json
import re
import subprocess
import sys

import pytest

# Forks, since a fault here shows only now and then, and Python takes a second to start.
TRIES = """
import json, os, sys
from ictourney.play.entries.clock import Clock

source, last_words, tries = sys.argv[1:]
entry = {}
exec(compile(source, "mine.py", "exec"), entry)
for _ in range(int(tries)):
    if not os.fork():
        with Clock(0.02, open(last_words, "wb")).running():
            entry["choose"]()
        os._exit(0)
    status = os.waitstatus_to_exitcode(os.wait()[1])
    print(json.dumps([status, open(last_words).read()]), flush=True)
"""
BUSY = """
def choose():
    while True:
        library(6)
exec("def library(depth): return sum(library(depth - 1) for _ in range(2)) if depth else 1")
"""
JUMPS = """
def choose():
    for number in range(10**12):
        if number < 0:
            number = 0
"""
DEEP = """
def choose():
    library(300)
exec("def library(depth): return library(depth - 1) if depth else all(True for _ in iter(int, 1))")
"""
HOLDS_THE_GIL = """
def choose():
    return sum(range(10**12))
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="forks")
@pytest.mark.parametrize(
    ("source", "lines", "tries"),
    [(BUSY, {3, 4}, 150), (JUMPS, {3, 4, 5}, 5), (DEEP, {3}, 1), (HOLDS_THE_GIL, {3}, 1)],
    ids=["busy", "jumps", "deep", "holds the GIL"],
)
def test_the_entry_s_line_is_never_lost(tmp_path, source, lines, tries):
    command = [sys.executable, "-c", TRIES, source, tmp_path / "last", str(tries)]
    endings = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    assert len(endings) == tries
    for status, last_words in map(json.loads, endings):
        assert status == 1 and last_words.startswith("Timeout")
        assert int(re.findall(r'"mine.py", line (\d+) in', last_words)[0]) in lines
