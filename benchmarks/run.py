"""python benchmarks/run.py DATA [SUITE ...]"""

import cascades
import tournaments
from common import main

if __name__ == "__main__":
    main({"cascades": cascades.cascades, "comparison": tournaments.comparison, "menus": tournaments.menus})
