"""python benchmarks/run.py DATA [SUITE ...]"""

import audits
import cascades
import reading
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
            "menus": tournaments.menus,
        }
    )
