"""Run the algebraic decoder on one pattern of every orbit of 6, 7 and 8 errors at length 89.

    python tools/run_orbits.py [THREADS]

The state is kept in build/, so an interrupted run resumes. The result goes to
golden/data/orbit_runs.json, from which `make plans` takes each sweep's limit.
"""

import json
import sys
from dataclasses import asdict, replace
from functools import partial
from math import comb
from pathlib import Path

from quadres import QRCode
from quadres.golden.algebraic.orbit_runs import OrbitRun, run_orbits, steps_digest
from quadres.golden.algebraic.plan import load_plan
from quadres.golden.fields.error_patterns import orbit_count, orbit_prefixes
from quadres.golden.kernels.threads import core_count, thread_pool
from quadres.golden.support import shipped
from quadres.golden.support.atomic_write import replacing
from tqdm import tqdm

LENGTH, WEIGHTS = 89, (6, 7, 8)
STATES = Path(__file__).parent.parent / "build"


def run_weight(weight: int, threads: int) -> dict[str, object]:
    steps = tuple(replace(step, exhaustive=False) for step in load_plan(LENGTH)[weight - 1])
    state = STATES / f"orbits-{LENGTH}-{weight}-{steps_digest(steps)}.json"
    done, counts = json.loads(state.read_text()) if state.exists() else (0, {})
    total, expected = OrbitRun(**counts), orbit_count(LENGTH, weight)
    work = partial(run_orbits, QRCode(LENGTH), weight, steps)
    bar = tqdm(desc=f"{weight} errors", total=expected, initial=total.orbits, unit=" orbits")
    with bar, thread_pool(threads) as pool:
        for piece in pool.map(work, orbit_prefixes(LENGTH, weight)[done:]):
            done, total = done + 1, total + piece
            bar.update(piece.orbits)
            if piece.orbits:
                with replacing(state) as file:
                    file.write(json.dumps([done, asdict(total)]).encode())
    if (total.orbits, total.patterns) != (expected, comb(LENGTH, weight)):
        raise SystemExit(f"Burnside's lemma gives {expected:,} orbits, but the run is {total}")
    if total.failures:
        raise SystemExit(f"these patterns defeat the plan: {total.failures}")
    return {"digest": steps_digest(steps), "run": asdict(total)}


if __name__ == "__main__":
    STATES.mkdir(exist_ok=True)
    count = int(sys.argv[1]) if sys.argv[1:] else core_count()
    shipped.store("orbit_runs", str(LENGTH), {str(v): run_weight(v, count) for v in WEIGHTS})
