"""ictourney app"""

from contextlib import suppress
from typing import Annotated, cast

from ictourney.cli.options import ScenarioFlags, text, with_flag_groups
from ictourney.cli.output import say, working

# For the default scenario. The weaker vendor wins by free-riding only where the spillover is this large, and
# with all of the scenario's worlds a click would be slow.
OPENING = {"market.gamma": 0.85, "market.worlds": 8192}


@with_flag_groups
def app(flags: ScenarioFlags, port: Annotated[int, text("N", "0 picks a free one.")] = 8765) -> None:
    """Play a trial in a browser, with the designs side by side."""
    from ictourney.cli.app.server import LOOPBACK, listen
    from ictourney.play.options import Options, prepare

    with working():
        options = cast(Options, flags.options())
        if flags.scenario is None and options.get("network") is None:
            options["overrides"] = {**OPENING, **(options.get("overrides") or {})}
        study = prepare(flags.scenario, options)
        server = listen(study, port)
    for line in [*study.loaded, *(study.files.network.reading() if study.files.network else ())]:
        say(line)
    say(f"Open http://{LOOPBACK}:{server.server_port} in a browser. Ctrl-C stops the app.")
    with server, suppress(KeyboardInterrupt):
        server.serve_forever()
