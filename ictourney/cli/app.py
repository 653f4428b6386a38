"""ictourney app"""

from typing import Annotated, cast

from ictourney.cli.options import ScenarioFlags, text, with_flag_groups
from ictourney.cli.output import say, working


@with_flag_groups
def app(flags: ScenarioFlags, port: Annotated[int, text("N", "0 picks a free one.")] = 8765) -> None:
    """Watch the Mesa model in a browser."""
    from ictourney.app.server import LOOPBACK, listen, serve
    from ictourney.contest.options import Options, prepare

    with working():
        study = prepare(flags.scenario, cast(Options, flags.options()))
        listener = listen(study, port)
    for line in study.loaded:
        say(line)
    say(f"Open http://{LOOPBACK}:{listener.getsockname()[1]} in a browser. Ctrl-C stops the app.")
    serve(study, listener)
