import numpy as np
import pytest

from ictourney import InputError
from ictourney.support.tables.numbers import parse_numbers


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["337,300.00", "1,234"], [337300, 1234]),
        (["1.234,5", "1.234", "2"], [1234.5, 1234, 2]),
        (["$12", "-$3.50", "($4)", "$1,234,567"], [12, -3.5, -4, 1234567]),
        (["$1,200.00", "$-", "$ -", "$(300.00)", "$ (2.50)", "7.25-"], [1200, 0, 0, -300, -2.5, -7.25]),
        (["1.200,00 €", "- €", "(3,50) €", "3,50- €", "-"], [1200, 0, -3.5, -3.5, np.nan]),
        (["TRUE", "false"], [1, 0]),
        (["12 345,6 €", "0,125"], [12345.6, 0.125]),
        (["7%", "1e-3", "1.234", "NA"], [0.07, 0.001, 1.234, np.nan]),
    ],
)
def test_typed_numbers(cells, numbers):
    np.testing.assert_array_equal(parse_numbers(cells, str), numbers)


@pytest.mark.parametrize(
    "cells",
    [
        ["1,234"],
        ["1.5", "2,5"],
        ["1,2,3"],
        ["$1", "€2"],
        ["inf"],
        ["1e999"],
        ["ten"],
        ["(-3)"],
        ["1-2"],
        ["2024-01-02"],
    ],
)
def test_doubtful_numbers_are_refused(cells):
    with pytest.raises(InputError):
        parse_numbers(cells, str)
