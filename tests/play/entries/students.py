"""Small entries, and a league that is quick to play."""

import io
import json
import textwrap
import zipfile

QUICK = {
    "market": {
        "kind": "network",
        "network": {"generator": "small-world", "nodes": 80, "degree": 4},
        "probability": 0.3,
        "rivalry": "first-come",
        "worlds": 64,
    },
    "agents": [{"budget": 2, "pool": 0.1}] * 2,
    "strategies": ["degree"],
    "rounds": 300,
    "league": {"setups": 3},
}


def entry(choose="return view.pool[:2]", top="", observe=None):
    """The body of `choose` starts on line 5, if `top` is a single line."""
    text = f"import ictourney\n{top}\nclass Mine(ictourney.Strategy):\n    def choose(self, view):\n"
    text += textwrap.indent(choose, " " * 8) + "\n"
    if observe:
        text += "    def observe(self, feedback):\n" + textwrap.indent(observe, " " * 8) + "\n"
    return text


def hand_in(folder, files):
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def notebook(*cells):
    return json.dumps({"cells": [{"cell_type": "code", "source": source} for source in cells]})
