import json
import subprocess
import sys


def test_the_paper_command(cli):
    checks = cli("paper", "--json").json["checks"]
    for check in checks:
        if check["example"] == "1":  # the only one with nothing to simulate
            assert check["simulation_agrees"] is None
        else:
            assert check["simulation_agrees"] is True, check
            # Twice the 95% margin is about four standard errors.
            assert abs(check["simulated"] - check["exact"]) <= 1.05 * (check["high"] - check["low"]), check
    assert {check["example"] for check in checks} >= {
        "1",
        "A1",
        *(f"2({part})" for part in "abcd"),
        *(f"3({part})" for part in "abcdefg"),
    }
    differing = [check["example"] for check in checks if check["agrees"] is not True]
    assert differing == ["2(a)", "2(a)", "Thm 3.1", "2(d)", "3(b)", "Thm 4.2", "3(e)", "3(g)"]
    table = [check for check in checks if check["example"] == "Table 2"]
    assert len(table) == 14
    assert all(
        abs(check[ours] - check["paper"]) <= 0.015 for check in table for ours in ("exact", "simulated")
    )
    assert max(map(len, cli("paper", "--rounds", 1000).out.splitlines())) <= 80


def test_one_random_seed_gives_the_same_figures_in_another_process(cli):
    arguments = ["paper", "--rounds", "200", "--json"]
    elsewhere = subprocess.check_output([sys.executable, "-m", "ictourney", *arguments])
    assert json.loads(elsewhere) == cli(*arguments).json
