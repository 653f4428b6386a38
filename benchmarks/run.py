"""python benchmarks/run.py DATA [SUITE ...]"""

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
            "menus": tournaments.menus,
        }
    )
