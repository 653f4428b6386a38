"""Serve the page to this machine alone."""

import os
import socket
import warnings
from importlib.util import find_spec

from ictourney.contest.contest import Contest
from ictourney.contest.setup import Setup
from ictourney.contest.study import Study
from ictourney.inputs.errors import InputError
from ictourney.runtime.memo import Memo

LOOPBACK = "127.0.0.1"


def listen(study: Study, port: int) -> socket.socket:
    """Check all that can be wrong, and take the port."""
    if not all(map(find_spec, ("solara", "altair", "uvicorn"))):
        raise InputError('The app needs its extra. In the ictourney folder, run: pip install ".[app]"')
    if "mesa" not in study.market.engines:
        raise InputError(f"{study.scenario.source}: the app shows only the network market. Use compare.")
    setup = Setup(study, 0, Memo())
    for design in study.designs:
        Contest(setup, design).chosen_moves()
    try:
        return socket.create_server((LOOPBACK, port))
    except (OSError, OverflowError) as error:
        raise InputError(f"Port {port} cannot be used ({error}). Choose another with --port.") from None


def serve(study: Study, listener: socket.socket) -> None:
    from ictourney.app.model import LiveModel

    LiveModel.study = study
    # Solara reads these when it is imported.
    os.environ.update(
        SOLARA_APP="ictourney.app.page", SOLARA_MODE="production", SOLARA_TELEMETRY_MIXPANEL_ENABLE="False"
    )
    warnings.filterwarnings("ignore", "Cookies with samesite")  # about embedding the page in another site
    import uvicorn
    from solara.server.starlette import app

    uvicorn.Server(uvicorn.Config(app, log_level="warning")).run([listener])
