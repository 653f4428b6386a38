"""Tables as shops export them."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ictourney import InputError
from ictourney.support.tables.reading import TableOptions, parse_table, read_table
from ictourney.support.tables.regular import RegularCells
from ictourney.support.tables.table import factorized
from ictourney.support.tables.text import read_file

HEADER = ["Name", "Email", "Total", "Note"]


def text_of(rows, delimiter=","):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows([HEADER, *rows])
    return text.getvalue()


def table_of(text):
    return parse_table("orders.csv", text, TableOptions(), lambda cells: "Email" in cells).with_header()


def rows_of(table):
    return [list(row) for row in zip(*(column.cells() for column in table.columns(*range(4))), strict=True)]


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize("orders", [3, 300])
def test_quoted_cells_of_several_lines_do_not_hide_the_delimiter(delimiter, orders):
    note = "gift: no\nsource: web\n# not a comment\nlang: en\nseen: yes"
    rows = [[f"#{1000 + order}", f"c{order}@example.com", "30", note] for order in range(orders)]
    assert rows_of(table_of(text_of(rows, delimiter))) == rows


@pytest.mark.parametrize("total", ["", "NA", "$5"])
def test_an_order_whose_number_starts_with_a_hash_is_never_taken_for_a_comment(total):
    rows = [[f"POS{order}", "a@example.com", "30", "x"] for order in range(2)]
    rows += [[f"#{1000 + order}", "b@example.com", total, "x"] for order in range(3)]
    assert rows_of(table_of(text_of(rows))) == rows
    with pytest.raises(InputError, match="line 7"):
        table_of(text_of([*rows, ["#1009", "b@example.com"]]))
    with pytest.raises(InputError, match="--no-comments"):
        table_of(text_of([*rows[:2] * 4, rows[-1]]))


@given(
    st.lists(
        st.sampled_from(["Apt #4", "one\ntwo", 'a "b", c', "", "#x", "é", "# no\n\n"]), min_size=1, max_size=6
    )
)
def test_a_long_export_is_read_the_quick_way_with_its_cells_and_lines(oddities):
    rows = [[f"#{1000 + order}", "a@example.com", str(order), "x"] for order in range(500)]
    for place, oddity in enumerate(oddities):
        rows[396 + place][1] = oddity
    table = table_of(text_of(rows))
    assert isinstance(table.source, RegularCells)
    assert rows_of(table) == [[cell.strip() for cell in row] for row in rows]
    assert table.lines[-1] == text_of(rows).count("\n")
    assert list(table.source.plain_numbers(2, 1)) == list(range(500))


@pytest.mark.parametrize(
    ("codes", "labels", "numbers"),
    [
        ([0, 3, 5], {0: "none"}, [0, 3, 5]),
        ([0, 1, 1], {0: "Did not buy", 1: "Bought"}, [0, 1, 1]),
        ([0, 4, 99], {0: "nothing", 99: "Refused"}, [0, 4, float("nan")]),
        ([1, 2, 9], {1: "Yes", 2: "No", 9: "Don't know"}, [1, 0, float("nan")]),
        ([1, 2, 1], {1: "10", 2: "25"}, [10, 25, 10]),
    ],
)
def test_stata_s_value_labels_give_way_to_the_numbers_that_they_mean(tmp_path, codes, labels, numbers):
    pd.DataFrame({"y": codes}).to_stata(tmp_path / "t.dta", write_index=False, value_labels={"y": labels})
    table = read_table(read_file(tmp_path / "t.dta"), TableOptions(), bool)
    assert list(table.numbers_at(0)) == pytest.approx(numbers, nan_ok=True)
    assert table.columns(0)[0].values[0] == labels[codes[0]]


@given(st.lists(st.text("aAé 1", max_size=2)) | st.lists(st.integers(2**64 - 4, 2**64 - 1)))
def test_a_short_column_is_numbered_as_pandas_numbers_a_long_one(cells):
    column = np.array(cells, dtype=np.uint64 if cells and isinstance(cells[0], int) else object)
    for ours, theirs in zip(factorized(column), pd.factorize(column), strict=True):
        assert ours.tolist() == theirs.tolist()
