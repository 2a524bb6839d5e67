"""Search the algebraic decoders' index sets again: python tools/make_plans.py [LENGTH...]"""

import sys
from dataclasses import asdict

from plan_search import search_plan
from quadres.golden import LENGTHS, QRCode
from tables import store

for length in map(int, sys.argv[1:] or LENGTHS):
    plan = search_plan(QRCode(length))
    store("plans", str(length), [[asdict(step) for step in steps] for steps in plan])
    for weight, steps in enumerate(plan, 1):
        for step in steps:
            degrees = [sets.degree for sets in step.matrices]
            print(f"n={length} v={weight} S_{step.unknown}: {step.method} {degrees}", flush=True)
