import gzip
import re

import pytest
from helpers import ROOT

import ictourney
from ictourney.support import limits

IN_WORDS = {"GiB": 2**30, "million": 10**6}


def test_the_manual_lists_every_limit():
    table = (
        (ROOT / "docs/reference/files.md")
        .read_text("utf-8")
        .partition("## Limits")[2]
        .replace("10¹²", str(10**12))
    )
    found = re.findall(r"(\d[\d,]*)(?: (GiB|million))?", table)
    listed = [int(number.replace(",", "")) * IN_WORDS.get(word, 1) for number, word in found]
    for name, value in vars(limits).items():
        assert not name.startswith("MOST_") or value in listed, name


@pytest.mark.parametrize(("size", "words"), [(3000, "over the limit"), (1000, "GiB of memory")])
def test_a_packed_file_past_the_limit_is_refused_for_that_even_with_little_memory(
    monkeypatch, write, size, words
):
    monkeypatch.setattr(limits, "MOST_FILE_BYTES", 2000)
    monkeypatch.setattr(limits, "machine_memory", lambda: 4000)
    monkeypatch.setattr("ictourney.support.tables.archives._PIECE", 100)
    with pytest.raises(ictourney.InputError, match=words):
        ictourney.read_network(write("net.txt.gz", gzip.compress(b"1 2\n" * (size // 4))))
