"""ictourney report"""

from pathlib import Path
from typing import Annotated

from typer import Argument

import ictourney
from ictourney.cli.options import Force, Json, text
from ictourney.cli.output import say, working
from ictourney.cli.play import present


def report(
    directory: Annotated[str, Argument(metavar="DIR", help="A folder that --out wrote.")],
    out: Annotated[str | None, text("DIR", "Draw into another folder.")] = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Print and redraw a saved result, without simulating."""
    from ictourney.report.storage.folder import redraw
    from ictourney.tournaments.files import files_of

    with working():
        result = ictourney.load_result(directory)
        if out is not None:
            say(f"Saved in {result.save(out, force=force)}.")
        elif Path(directory).is_dir():
            redraw(files_of(result._record), directory)
            say(f"Redrawn in {directory}.")
    present(result, as_json)
