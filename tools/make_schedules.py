"""Search and prove the permutation schedules again: python tools/make_schedules.py [LENGTH...]"""

import sys

from quadres.golden.codes.quadratic_residue import LENGTHS
from quadres.golden.permutation.schedule_search import search_schedule
from quadres.golden.support import shipped

for length in map(int, sys.argv[1:] or LENGTHS):
    entry = search_schedule(length)
    shipped.store("schedules", str(length), entry)
    print(
        f"n={length}: steps by lanes {entry['steps']}, lookup {entry['lookup_steps']}", flush=True
    )
