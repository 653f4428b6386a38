"""A signal ends a command wherever it lands."""

import ctypes
import signal
import sys
import time

import pytest

from ictourney.cli import stopping


class Destructor:
    def __init__(self, work):
        self.work = work

    def __del__(self):
        self.work()


def in_a_callback_from_c(work):
    ctypes.CFUNCTYPE(None)(work)()


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("place", [Destructor, in_a_callback_from_c])
def test_a_signal_is_not_lost_where_python_ignores_exceptions(place, stop, capsys):
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job would ignore it

    def command():
        place(lambda: signal.raise_signal(stop))
        for _ in range(1000):
            time.sleep(0.01)

    with pytest.raises(SystemExit) as ended:
        stopping.stoppable(command)()
    assert ended.value.code == 128 + stop
    assert capsys.readouterr().err == "Stopped. Nothing was saved.\n"


def test_any_other_fault_in_a_destructor_is_still_reported(monkeypatch):
    reported = []
    monkeypatch.setattr(sys, "unraisablehook", lambda lost: reported.append(lost.exc_type))
    hook = sys.unraisablehook
    stopping.stoppable(lambda: Destructor(lambda: 1 / 0))()
    assert reported == [ZeroDivisionError]
    assert sys.unraisablehook is hook
