import json
import shutil

import pytest
from helpers import ROOT

import ictourney


@pytest.mark.parametrize("name", ["audit", "sweep", "decision", "class", "appraisal"])
def test_results_of_format_1_open_whole(cli, tmp_path, name):
    saved = ROOT / "tests" / "formats" / f"result-1-{name}.json"
    data, loaded = json.loads(saved.read_text("utf-8")), ictourney.load_result(saved).to_dict()
    assert all(loaded[key] == data[key] for key in data.keys() - {"files", "drawing", "logs"})
    shutil.copy(saved, tmp_path / "result.json")
    assert cli("report", ".").status == 0 and (tmp_path / "report.html").exists()


@pytest.mark.parametrize(
    ("text", "words"), [('{"format": 2}', "newer"), ('{"format": 1}', "not a whole"), ("[1", "not a whole")]
)
def test_a_newer_or_damaged_result_is_explained(cli, write, text, words):
    write("out/result.json", text)
    cli("report", "out").assert_refused("result.json", words)


@pytest.mark.parametrize(
    ("name", "table", "column"), [("audit", "agents", "quality"), ("class", "matches", "opponent")]
)
def test_a_result_that_lacks_a_released_column_or_table_is_refused(cli, write, name, table, column):
    data = json.loads((ROOT / "tests" / "formats" / f"result-1-{name}.json").read_text("utf-8"))
    del data[table][-1][column]
    cli("report", write("a.json", json.dumps(data))).assert_refused("not a whole", column)
    del data[table]
    cli("report", write("b.json", json.dumps(data))).assert_refused("not a whole", table)
