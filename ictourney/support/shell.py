"""Commands that we print for a user to paste, whichever shell she has."""

import re
import shlex
import sys
from collections.abc import Iterable

_PLAIN = re.compile(r"[\w./:=+-]+")
# What bash, cmd.exe or PowerShell would act on even between double quotes. PowerShell takes curly ones too.
_ACTS_IN_QUOTES = re.compile(r"""["$`\n\u201c-\u201e]|%.*%|!(?!=)|\\(?:\\|$)""")


def for_shell(words: Iterable[str]) -> str:
    return " ".join(map(_quoted, words))


def _quoted(word: str) -> str:
    """In double quotes where the three shells agree on them, and otherwise as this platform's shell wants."""
    if _PLAIN.fullmatch(word):
        return word
    if not _ACTS_IN_QUOTES.search(word):
        return f'"{word}"'
    if sys.platform != "win32":
        return shlex.quote(word)
    # For cmd.exe. Backslashes before a quote are doubled, and a % is safe only outside the quotes.
    escaped = re.sub(r'(\\+)(?=["%]|$)', r"\1\1", word).replace('"', '""').replace("%", '"^%"')
    return f'"{escaped}"'
