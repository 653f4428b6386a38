import csv
import io
import json
import re

from hypothesis import given
from hypothesis import strategies as st

from ictourney.report.escaping import csv_text, from_csv_cell


@given(st.text("a=-\x1b[\x07\x9b\x7f\t\n", min_size=1))
def test_no_terminal_code_is_written_and_the_text_comes_back(text):
    written = csv_text(["id", "ids"], [[text, [text]]])
    assert not re.search("[\x1b\x07\x9b\x7f]", written)
    _, (cell, listed) = csv.reader(io.StringIO(written))
    assert from_csv_cell(cell) == text and json.loads(listed) == [text]
