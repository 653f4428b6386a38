"""python benchmarks/run.py DATA [SUITE ...]"""

import audits
import cascades
import reading
import sweeps
import tournaments
from common import main

if __name__ == "__main__":
    main(
        {
            "cascades": cascades.cascades,
            "comparison": tournaments.comparison,
            "reading": reading.reading,
            "audits": audits.audits,
            "disclosure": audits.disclosure,
            "sweeps": sweeps.sweeps,
            "scoring": reading.scoring,
            "menus": tournaments.menus,
        }
    )
