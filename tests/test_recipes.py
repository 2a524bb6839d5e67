"""The recipes of docs/contributing.md, followed literally in a copy of the package."""

import os
import re
import shutil
import sys

from helpers import ROOT, run


def test_a_new_decoder_architecture_format_and_preset(tmp_path, need):
    need("icarus")
    package = tmp_path / "quadres"
    left_out = shutil.ignore_patterns(".*", "build", "docs", "tests", "*.egg-info")
    shutil.copytree(ROOT, package, ignore=left_out)
    text = (ROOT / "docs" / "contributing.md").read_text().partition("## Adding things")[2]
    files = re.findall(r"^```python\n# (\S+)\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
    for name, source in files:
        (package / name).write_text(source)
    edits = re.findall(r"^```diff\n--- (\S+)\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
    for name, diff in edits:
        source = (package / name).read_text()
        for kept, added in re.findall(r"^ (.*\n)\+(.*\n)", diff, re.MULTILINE):
            assert source.count(kept) == 1, kept
            source = source.replace(kept, kept + added)
        (package / name).write_text(source)
    assert (len(files), len(edits)) == (3, 5)

    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    commands = re.findall(r"^```shell\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
    script = f'set -eo pipefail; quadres() {{ "{sys.executable}" -P -m quadres "$@"; }}\n'
    printed = run(["bash", "-c", script + "".join(commands)], cwd=tmp_path, env=environment)
    for expected in "0x1,0x0b,0,ok", "detect", "qr7_table_decoder.v", "0xabc,0xabc23c,3,ok":
        assert expected in printed
    assert printed.count("PASS") == 2
    assert "0xabc23d" in printed
    assert "registers at the input" in printed
