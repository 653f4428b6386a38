"""What an entry's process makes of its code. These run it in this process, without the clock."""

import random
from contextlib import nullcontext
from types import SimpleNamespace

import numpy as np
import pytest
from students import QUICK, entry, hand_in

import ictourney
from ictourney.play.entries.forfeits import ForfeitError
from ictourney.play.entries.host import Host, Terms
from ictourney.play.study import Place
from ictourney.support.plugins.files import SourceFile
from ictourney.tournaments.league.api import league_study

PLACE = Place(0, "two-group", 0)


@pytest.fixture
def loaded(tmp_path):
    def load(text, **others):
        folder = hand_in(
            tmp_path.resolve(), {"mine.py": text, **{f"{name}.py": one for name, one in others.items()}}
        )
        study = league_study(ictourney.load_scenario(QUICK), None)
        terms = Terms(study, folder, seconds=1, most_bytes=1 << 40)
        host = Host(terms, SourceFile.read(str(folder / "mine.py")), SimpleNamespace(running=nullcontext))
        host.load("while loading")
        return host

    states = random.getstate(), np.random.get_state()  # noqa: NPY002
    yield load
    random.setstate(states[0])
    np.random.set_state(states[1])  # noqa: NPY002


def move_of(host, ticket=0):
    host.seat("while loading", ticket, PLACE)
    return host.choose("in choose", ticket, 1)


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (entry("return view.pool"), 5, "more seeds than the budget of 2. Return at most view.budget."),
        (
            entry("view.pool[:2]"),
            5,
            "wrong type: NoneType (None). Did you forget return? Return a list of ids from view.pool.",
        ),
        (entry("return (view.pool"), 5, "Python cannot read this line"),
        (entry("return {}['x']"), 5, "It raised KeyError ('x') in choose. Look up only keys"),
        (entry("return view.pools"), 5, "Did you mean pool?"),
        (entry("return view.best(lambda f: f.sales)"), 5, "Choose from: own, performance, risk, rival."),
        (entry("return [].sort().copy()"), 5, "The value before the dot is None."),
        (entry("return np.array(view.pool)"), 5, "define or import it before this line."),
        (entry("return view.rehearse(view.pool[:2])"), 5, "write view.rehearse([seeds])."),
        (entry("return [(view.pool[0], 3)]"), 5, "a plain list of ids from view.pool"),
        (entry("raise KeyboardInterrupt"), 5, "It raised KeyboardInterrupt in choose"),
        (entry("raise SystemExit"), 5, "ended its own process"),
        (entry("return self.choose(view)"), 5, "called itself without end"),
        (entry("return view.forecast(['x'])"), 5, "outside its pool. Choose from view.pool."),
        (entry(top="import no_such_module"), 2, 'It imports "no_such_module", which is neither'),
        (entry(top="1 / 0"), 2, "ZeroDivisionError (division by zero) while loading"),
        (entry().replace("choose", "chose"), 3, "Mine has no method choose"),
        (entry().replace("(ictourney.Strategy)", ""), 3, "class Mine(ictourney.Strategy):"),
        (entry() + "    def __init__(self, greed): pass", 3, "needs a value for greed"),
        ("def choose(view): pass", None, "defines no strategy"),
    ],
)
def test_a_fault_is_told_with_its_line_and_cure(loaded, text, line, words):
    with pytest.raises(ForfeitError) as raised:
        move_of(loaded(text))
    forfeit = raised.value.forfeit
    assert words in forfeit.reason
    assert (forfeit.file or "mine.py", forfeit.line) == ("mine.py", line)


@pytest.mark.parametrize("helper", ["def pick():\n    return 1 / 0", "\ndef pick(:"])
def test_a_fault_in_a_helper_is_placed_there(loaded, helper):
    with pytest.raises(ForfeitError) as raised:
        move_of(loaded(entry("import helper\nreturn helper.pick()"), helper=helper))
    assert raised.value.forfeit[1:3] == ("helper.py", 2)


def test_the_last_class_plays(loaded):
    assert len(move_of(loaded(entry() + entry("return view.pool[:1]").replace("Mine", "Better")))) == 1


def test_nothing_carries_over_from_one_seat_to_the_next(loaded):
    choose = "SEEN.append(1); helper.SEEN.append(1)\nreturn view.pool[len(SEEN) + len(helper.SEEN) :][:1]"
    host = loaded(entry(choose, top="import helper; SEEN = []"), helper="SEEN = []")
    assert move_of(host, 0) == move_of(host, 1) != host.choose("in choose", 1, 2)


@pytest.mark.parametrize("draw", ["random.sample(view.pool, 2)", "numpy.random.choice(view.pool, 2, False)"])
def test_an_entry_that_draws_from_a_global_generator_repeats(loaded, draw):
    host = loaded(entry(f"return {draw}", top="import numpy, random"))
    assert len({move_of(host) for _ in range(5)}) == 1
    assert len({host.choose("in choose", 0, contest) for contest in range(5)}) > 1
