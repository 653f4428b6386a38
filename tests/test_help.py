"""What `help()` shows of every public name."""

import doctest

import pytest

import ictourney
from ictourney import theory

PUBLIC = {
    name: getattr(module, name)
    for module in (ictourney, theory)
    for name in module.__all__
    if name != "Action"  # an alias of a type, which has no help of its own
}


@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_in_the_help_runs(name, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(
        PUBLIC[name].__doc__, {"ictourney": ictourney}, name, None, 0
    )
    failed, attempted = doctest.DocTestRunner(verbose=False).run(example)
    assert attempted and not failed
