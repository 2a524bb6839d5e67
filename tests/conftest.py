import gc
import logging
import os
import shutil

import numpy as np
import pytest
from hypothesis import settings
from quadres.sim.hdl.simulators import what_is_missing

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Designs are millions of small objects, which the default collector would scan again and again.
gc.set_threshold(200_000, 20, 20)
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def only_warnings():
    """An earlier test may have run the command line, which also logs its progress."""
    logging.getLogger("quadres").setLevel(logging.NOTSET)


@pytest.fixture
def rng():
    return np.random.default_rng(2024)


@pytest.fixture
def need():
    """need("icarus") skips the test without that tool or file; in CI it fails instead."""

    def check(tool):
        lack = what_is_missing(tool) if tool in ("icarus", "verilator") else not shutil.which(tool)
        if lack and not (os.path.isabs(tool) and os.path.isfile(tool)):
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{tool} is missing: {lack}")

    return check


@pytest.fixture(scope="session")
def scratch(tmp_path_factory):
    """One file for all the examples of a property test."""
    return tmp_path_factory.mktemp("scratch") / "file"
