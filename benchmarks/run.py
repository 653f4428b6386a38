"""python benchmarks/run.py DATA [SUITE ...]"""

from audits import audits, disclosure
from cascades import cascades, pynetim, seeds, threads, threshold
from common import main
from reading import reading, scoring
from sweeps import sweeps
from tournaments import comparison, engines, menus, scale, setups, startup, ten_million

SUITES = (
    cascades,
    pynetim,
    threshold,
    threads,
    seeds,
    comparison,
    engines,
    setups,
    scale,
    ten_million,
    startup,
    menus,
    reading,
    scoring,
    audits,
    disclosure,
    sweeps,
)

if __name__ == "__main__":
    main({suite.__name__: suite for suite in SUITES})
