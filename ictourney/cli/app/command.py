"""ictourney app"""

from contextlib import suppress
from typing import Annotated, cast

from ictourney.cli.options import ScenarioFlags, text, with_flag_groups
from ictourney.cli.output import say, working


@with_flag_groups
def app(flags: ScenarioFlags, port: Annotated[int, text("N", "0 picks a free one.")] = 8765) -> None:
    """Show the designs side by side in a browser."""
    from ictourney.cli.app.server import LOOPBACK, listen
    from ictourney.play.options import Options, prepare

    with working():
        study = prepare(flags.scenario, cast(Options, flags.options()))
        server = listen(study, port)
    for line in [*study.loaded, *(study.files.network.reading() if study.files.network else ())]:
        say(line)
    say(f"Open http://{LOOPBACK}:{server.server_port} in a browser. Ctrl-C stops the app.")
    with server, suppress(KeyboardInterrupt):
        server.serve_forever()
