import os
import shutil

import numpy as np
import pytest
from quadres.sim.hdl.simulators import what_is_missing

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture
def rng():
    return np.random.default_rng(2024)


@pytest.fixture
def need():
    """need("icarus") skips the test without that tool; in CI it fails instead."""

    def check(tool):
        lack = what_is_missing(tool) if tool in ("icarus", "verilator") else not shutil.which(tool)
        if lack:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{tool} is missing: {lack}")

    return check
