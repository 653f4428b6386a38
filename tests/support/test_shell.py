"""Advice is pasted into bash, cmd.exe or PowerShell, and must arrive as it was meant."""

import json
import subprocess
import sys

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from ictourney.support.shell import for_shell

ECHO = "import json, sys; print(json.dumps(sys.argv[1:]))"


@pytest.mark.parametrize("platform", ["linux", "win32"])
@pytest.mark.parametrize("word", ["Date>=2026-01-01", "Status!=failed", "Financial Status=paid", "O'Neil"])
def test_usual_advice_gets_double_quotes_on_every_platform(monkeypatch, platform, word):
    monkeypatch.setattr(sys, "platform", platform)
    assert for_shell(["--where", word]) == f'--where "{word}"'


@settings(max_examples=15)
@given(st.lists(st.text("aé \"'$`\\%!=<>&|^;*~#(", max_size=6), min_size=1, max_size=8))
@example(["Price=$5", 'Name="x"', "%PATH%", "C:\\my folder\\", "a&b", ""])
def test_this_platform_s_shell_hands_on_the_same_words(words):
    command = for_shell([sys.executable, "-S", "-c", ECHO, *words])
    assert json.loads(subprocess.check_output(command, shell=True)) == words
