"""Size a real experiment: the smallest trial in which each design picks the best agent often enough."""

from dataclasses import replace
from numbers import Real
from typing import Unpack

from ictourney.contest.options import Options, prepare
from ictourney.contest.playing import play_setup
from ictourney.field.sizes.by_loss import LossSearch
from ictourney.field.sizes.by_power import PowerSearch
from ictourney.field.sizing import Sizing
from ictourney.inputs.errors import InputError
from ictourney.results.findings import gather
from ictourney.results.folder import RESULT, require_writable
from ictourney.runtime.memo import Memo
from ictourney.runtime.progress import showing_progress, track
from ictourney.scenario.load import ScenarioSource

_ROOM_FOR_SETUPS = 1 << 30


def plan(
    scenario: ScenarioSource = None,
    power: float = 0.8,
    *,
    loss: float | None = None,
    **options: Unpack[Options],
) -> Sizing:
    """Give a `Sizing`: for each design, the smallest trial that has this `power`.

    With `loss`, it is the smallest whose decision loses at most that share. The other arguments are those
    of `compare`.

    >>> sizing = ictourney.plan("paper-3g", power=0.8)
    >>> bool(sizing.designs.set_index("design")["size"]["two-group"] > 200)
    True
    """
    for name, target, example in (("power", power, 0.8), ("loss", 0.01 if loss is None else loss, 0.02)):
        if not (isinstance(target, Real) and 0 < target < 1):
            raise InputError(
                f"{name} cannot be {target!r}. Give a number between 0 and 1, such as {example}."
            )
    for option in sorted(options.keys() & {"workers", "scheduler"}):
        raise InputError(f"plan does not take {option}. Leave it out.")
    out = options.get("out")
    force = options.get("force", False)
    if out is not None:
        require_writable(out, force, [RESULT, "report.html"])
    study = replace(prepare(scenario, options), wants_drawing=False)
    memo = Memo(_ROOM_FOR_SETUPS)
    with showing_progress(options.get("progress", False)):
        alone = [replace(study, designs=[design]) for design in study.designs]
        searches = [
            PowerSearch(one, memo, power) if loss is None else LossSearch(one, memo, loss) for one in alone
        ]
        rows = [search.smallest() for search in track(searches, "Sizing designs", len(searches))]
        played = [play_setup(study, index, memo) for index in range(study.scenario.setups) if study.given]
    given = gather(study, played).tables["given"] if played else []
    curve = [point for search in searches for point in search.curve]
    first = searches[0]
    sizing = Sizing(
        float(power), f"market.{first.key}", first.notes(), rows, curve, loss and float(loss), given
    )
    if out is not None:
        sizing.save(out, force=force)
    return sizing
