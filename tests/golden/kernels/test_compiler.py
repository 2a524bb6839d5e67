import os
import shutil
import sys

import pytest
from helpers import ROOT, run

PROGRAM = """
import logging, quadres
logging.basicConfig(level=logging.INFO)
(point,) = quadres.run_fer(23, "osd", 2, min_errors=999, max_frames=2000)
print(quadres.__file__, point.frame_errors)
"""


@pytest.mark.long
def test_an_upgrade_does_not_reuse_a_kernel_whose_callee_changed(tmp_path):
    package = tmp_path / "quadres"
    shutil.copytree(ROOT, package, ignore=shutil.ignore_patterns(".*", "__pycache__", "build"))

    def simulate():
        printed = run([sys.executable, "-c", PROGRAM], cwd=tmp_path, env=os.environ)
        assert printed.startswith(str(package))
        return int(printed.split()[1]), "compiling" in printed

    errors, compiled = simulate()
    assert compiled
    assert simulate() == (errors, False)
    files = len(list(package.rglob("*.nbi")))
    # The search calls this function, and lives in another file.
    callee = package / "golden" / "soft" / "reliability.py"
    callee.write_text(callee.read_text().replace("return cost <= bound", "return 0 <= bound"))
    more_errors, compiled = simulate()
    assert compiled
    assert more_errors > errors
    assert len(list(package.rglob("*.nbi"))) == files


@pytest.mark.skipif(os.name != "posix", reason="it needs ulimit")
def test_a_cache_that_cannot_be_written_stops_nothing(tmp_path):
    command = f"ulimit -f 1; echo 1 | {sys.executable} -B -m quadres encode 7"
    printed = run(command, shell=True, env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)})
    assert "0x0b" in printed
    assert f"cannot be kept in {tmp_path}" in printed
