"""Ending all that a process has started."""

import os
import signal
import sys
from contextlib import suppress

import psutil


def end_family(head: int, born: float) -> None:
    """`head` is the id of a process that began a session of its own, after the time `born`.

    It may have ended already. On Windows it is the caller who must end it.
    """
    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(head, signal.SIGKILL)
        return
    for process in _descendants(head, born):
        with suppress(psutil.Error):
            process.kill()


def _descendants(head: int, born: float) -> list[psutil.Process]:
    """Windows gives the id of a dead parent out again, so an older process with that parent is no child."""
    others = list(psutil.process_iter(["ppid", "create_time"], ad_value=0))
    found = []
    parents = [(head, born)]
    while parents:
        parent, since = parents.pop()
        children = [one for one in others if one.info["ppid"] == parent and one.info["create_time"] >= since]
        others = [one for one in others if one not in children]
        parents += [(child.pid, child.info["create_time"]) for child in children]
        found += children
    return found
