"""The walk over one cyclic shift of every pattern, which proves the longest schedules."""

from dataclasses import replace

import numpy as np
import pytest
from quadres import SOFTWARE_LENGTHS, QRCode, prove
from quadres.golden.permutation.pattern_walk import UNTRAPPED, Cover
from quadres.golden.permutation.schedule import lane_trap, lanes_and_steps, load_schedule
from quadres.golden.permutation.shift_proof import pattern_count, recorded_patterns
from shift_walk import walk_shift_classes


def test_the_walk_agrees_with_the_full_one_and_resumes(tmp_path):
    """At length 79 the walk over all patterns has proved 12 lanes, and has not proved 1."""
    schedule, t = load_schedule(79), QRCode(79).t
    trap, steps = lane_trap(schedule.information, 12), []
    assert walk_shift_classes(schedule, trap, t, tmp_path, lambda *own: steps.append(own)) is None
    assert steps[-1] == (pattern_count(79, t),) * 2
    assert walk_shift_classes(schedule, trap, t, tmp_path, lambda *_: 1 / 0) is None

    short, narrow = replace(schedule, run=8), lane_trap(schedule.information, 12)
    escaping = walk_shift_classes(short, narrow, t, tmp_path)
    cover = Cover(short.positions, narrow, np.arange(80))
    assert cover.first_steps(np.array([escaping])).tolist() == [UNTRAPPED]


@pytest.mark.parametrize("n", SOFTWARE_LENGTHS)
def test_the_record_holds_for_its_own_schedule_alone(n):
    lanes, steps = lanes_and_steps(n, None)
    schedule = load_schedule(n, steps)
    trap = lane_trap(schedule.information, lanes)
    assert recorded_patterns(schedule, trap) == pattern_count(n, QRCode(n).t)
    assert not recorded_patterns(schedule, lane_trap(schedule.information, lanes - 1))
    assert not recorded_patterns(replace(schedule, run=schedule.run // 2), trap)
    assert prove(n + 1, sample=2000).passed
