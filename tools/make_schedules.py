"""Search and prove the permutation schedules again: python tools/make_schedules.py [LENGTH...]

From length 103 the state of each walk is kept in build/, so an interrupted run resumes.
"""

import sys
from pathlib import Path

from quadres import LENGTHS
from quadres.golden.support import shipped
from schedule_search import LONG_RUNS, search_long_schedule, search_schedule
from tables import store
from tqdm import tqdm

STATES = Path(__file__).parent.parent / "build"


def search(length: int) -> shipped.ScheduleEntry:
    if length not in LONG_RUNS:
        return search_schedule(length)
    STATES.mkdir(exist_ok=True)
    with tqdm(unit=" patterns", unit_scale=True, mininterval=5) as bar:

        def show(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        return search_long_schedule(length, STATES, show)


for length in map(int, sys.argv[1:] or (*LENGTHS, *LONG_RUNS)):
    entry = search(length)
    store("schedules", str(length), entry)
    print(
        f"n={length}: steps by lanes {entry['steps']}, lookup {entry['lookup_steps']}", flush=True
    )
