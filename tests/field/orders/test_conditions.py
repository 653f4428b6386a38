"""What `--where` keeps."""

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ictourney


def kept(cells, where, **options):
    """Each row sells its own power of 2, so the total tells which were kept. Each agent has every row."""
    one_agent = pd.DataFrame({"x": cells, "y": [2**place for place in range(len(cells))]})
    frame = pd.concat([one_agent.assign(agent=agent) for agent in "AB"], ignore_index=True)
    row = ictourney.score(frame, "agent", "y", where=where, **options).means.iloc[0]
    total = round(row["mean"] * row.units)
    return [cell for place, cell in enumerate(cells) if total >> place & 1]


TIMES = ["2024-02-29 23:59:59 -0800", "2024-03-01T00:00:00Z", "2024-03-01 23:30", "2024-03-02", ""]


@pytest.mark.parametrize(
    ("cells", "where", "expected"),
    [
        (["Paid", "PAID", "unpaid", ""], "x=paid", ["Paid", "PAID"]),
        (["Paid", "unpaid", ""], " X != 'paid' ", ["unpaid", ""]),
        (["a", ""], "x=", [""]),
        (["a=b", "a"], "x=a=b", ["a=b"]),
        (["__import__('os')", "1"], "x==__import__('os')", ["__import__('os')"]),
        (["9", "10", "10.0", "100", ""], "x>=10", ["10", "10.0", "100"]),
        (["9", "10", "10.0"], "x=10", ["10", "10.0"]),
        (["$1,200.00", "$5", "$-"], ["x>0", "x<1000"], ["$5"]),
        (["1010", "SW1", "2020"], "x=1010", ["1010"]),
        (["90071992547409921", "90071992547409922"], "x=90071992547409921", ["90071992547409921"]),
        (TIMES, "x=2024-03-01", TIMES[1:3]),
        (TIMES, "x<=2024-03-01", TIMES[:3]),
        (TIMES, "x>2024-03-01", TIMES[3:4]),
        (TIMES, "x<2024-03-01", TIMES[:1]),
        (TIMES, "x>2024-03-01 12:00", TIMES[2:4]),
        (["13/02/2024", "01/03/2024"], "x>=2024-03-01", ["01/03/2024"]),
        (["2/13/24 1:05 PM", "2/13/24 12:05 AM", "3/1/24"], "x<2/13/24 13:00", ["2/13/24 12:05 AM"]),
        (["Feb 28, 2024, 9:00 pm", "1 March 2024"], "x>=2024-03-01", ["1 March 2024"]),
    ],
)
def test_text_numbers_and_dates_compare_as_such(cells, where, expected):
    assert kept(cells, where) == expected


@pytest.mark.parametrize("form", ["%Y-%m-%dT%H:%M:%SZ", "%Y-%m-%d", '"%Y-%m-%d %H:%M"', "%d/%m/%Y %H:%M"])
def test_a_long_file_is_filtered_as_pandas_would(write, form):
    times = pd.date_range("2024-02-10", periods=600, freq="97min")
    lines = [f"{'AB'[row % 2]},{row},{time.strftime(form)}" for row, time in enumerate(times)]
    path = write("o.csv", "\n".join(["agent,y,when", *lines, "A,7,"]))
    card = ictourney.score(path, "agent", "y", where="when<=2024-03-01")
    assert card.rows["counted"] == (times < "2024-03-02").sum()


def test_dates_settles_a_column_that_could_be_either():
    cells = ["01/03/2024", "03/01/2024"]
    assert [kept(cells, "x>2024-02-01", dates=order) for order in ("dmy", "mdy")] == [cells[:1], cells[1:]]


@given(
    st.lists(st.datetimes(pd.Timestamp("2023-12-25"), pd.Timestamp("2024-03-05")), min_size=1, max_size=12)
)
def test_a_day_means_that_whole_day_in_every_form(moments):
    last = moments[0].date()
    for form, order in (
        ("%Y-%m-%d %H:%M:%S +0900", None),
        ("%d.%m.%Y %H:%M", "dmy"),
        ("%m/%d/%y %I:%M %p", "mdy"),
    ):
        cells = [moment.strftime(form) for moment in moments]
        expected = [cell for cell, moment in zip(cells, moments, strict=True) if moment.date() <= last]
        assert kept(cells, f"x<={last}", dates=order) == expected


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--where", "Staus=paid"], ['no column "Staus"', 'Did you mean "Status"?']),
        (["--where", "Status=payed"], ["matches no row", 'Did you mean "Paid"?']),
        (["--where", "Status=paid", "--where", "y>5"], ["matches no row that the filters before it keep"]),
        (["--where", "Status>5"], ["compares text with a number", "Paid, Failed"]),
        (["--where", "Status!=5"], ["compares text with a number"]),
        (["--where", "y!=paid"], ["compares numbers with text", "1, 9, 2"]),
        (["--where", "y>many"], ["needs a number or a date"]),
        (["--where", "Day>yesterday"], ["needs a number or a date"]),
        (["--where", "Day>2024-02-01"], ["line 2", "--dates dmy or mdy"]),
        (["--where", "Status>2024-02-01"], ["line 2", '"Paid" is not a date']),
        (["--where", "Day>2024-02-30", "--dates", "dmy"], ["needs a number or a date"]),
        (["--where", "y"], ["compares nothing", "in quotes"]),
        (["--dates", "ymd"], ['dates cannot be "ymd"']),
        (["--cap", "0"], ["cap cannot be", "99%"]),
        (["--cap", "120%"], ["cap cannot be"]),
        (["--looks", "0"], ["looks", "whole number"]),
    ],
)
def test_a_mistake_gets_one_message(cli, write, flags, words):
    write("o.csv", "agent,y,Status,Day\nA,1,Paid,01/03/2024\nA,9,Failed,02/03/2024\nB,2,Paid,03/03/2024\n")
    cli("score", "o.csv", "--agent", "agent", "--outcome", "y", *flags).assert_refused(*words)


def test_a_row_that_is_filtered_out_may_hold_anything():
    frame = pd.DataFrame({"agent": list("AABB"), "y": ["$1", "¥900", "$3", "void"], "keep": [1, 0, 1, 0]})
    assert list(ictourney.score(frame, "agent", "y", where="keep=1").means["mean"]) == [1, 3]


@pytest.mark.parametrize(("spelling", "warns"), [("paid.", True), ("\uff50aid", True), ("unpaid", False)])
def test_a_value_that_only_just_misses_a_condition_gets_a_warning(spelling, warns):
    frame = pd.DataFrame({"agent": list("AABB"), "y": range(1, 5), "x": ["paid", spelling, "PAID", "paid"]})
    assert bool(ictourney.score(frame, "agent", "y", where="x=paid").warnings) == warns
