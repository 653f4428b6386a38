"""For the tests that `make test-browser` runs. They need Chromium, and Firefox with geckodriver."""

import os
import shutil

OVERFLOWING = """[...document.querySelectorAll("td, img, svg, p, select, pre")]
    .filter(one => one.checkVisibility() && one.getBoundingClientRect().right > innerWidth).length"""


def program(variable, *names):
    """Its path, from the environment's variable or else from the PATH."""
    found = next(filter(None, map(shutil.which, filter(None, [os.environ.get(variable), *names]))), None)
    assert found, f"Install {names[0]}, or set {variable} to its path."
    return found
