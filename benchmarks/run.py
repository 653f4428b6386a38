"""python benchmarks/run.py DATA [SUITE ...]"""

from advice import plans, steadiness
from appraisals import appraisals
from audits import audits, disclosure, search
from cascades import cascades, pynetim, seeds, threads, threshold
from classes import class_of_30, class_of_300
from common import main
from games import clicks, consumers, prompt
from intervals import coverage, prospects
from leagues import leagues
from overlaps import overlap
from races import blocking, race_cost, race_kernel
from reading import exports, reading, scoring
from shops import shop_replays, shop_speed
from splits import splits
from stopping import stopping
from sweeps import sweeps
from tournaments import comparison, engines, menus, million, scale, setups, startup, ten_million
from villages import designs, villages
from waiting import first_run, waiting

SUITES = (
    cascades,
    pynetim,
    threshold,
    threads,
    seeds,
    splits,
    comparison,
    first_run,
    waiting,
    prompt,
    clicks,
    consumers,
    engines,
    setups,
    scale,
    million,
    ten_million,
    startup,
    stopping,
    menus,
    reading,
    scoring,
    exports,
    shop_speed,
    shop_replays,
    audits,
    search,
    disclosure,
    sweeps,
    leagues,
    class_of_30,
    class_of_300,
    designs,
    villages,
    steadiness,
    plans,
    appraisals,
    race_kernel,
    race_cost,
    blocking,
    overlap,
    coverage,
    prospects,
)

if __name__ == "__main__":
    main({suite.__name__: suite for suite in SUITES})
