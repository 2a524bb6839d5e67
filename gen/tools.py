"""Running the WebAssembly builds of Yosys and nextpnr."""

import logging
import subprocess
import sys
from concurrent.futures import wait
from pathlib import Path

from ..golden.kernels.threads import thread_pool

_SILENT_SECONDS = 4


def run_python_tool(
    tool: str, arguments: list[str], *, script: str = "", folder: Path | None = None
) -> str:
    """Run ``python *arguments`` with ``script`` as its input, and return what it prints."""
    pipe = subprocess.PIPE
    # -P keeps a user's own files, in the working folder, from standing in for modules.
    command = [sys.executable, "-P", *arguments]
    with subprocess.Popen(
        command, cwd=folder, stdin=pipe, stdout=pipe, stderr=pipe, text=True
    ) as run:
        with thread_pool(1) as pool:
            talk = pool.submit(run.communicate, script)
            try:
                if not wait([talk], _SILENT_SECONDS).done:
                    message = "running %s; its very first run also compiles it, for up to a minute"
                    logging.getLogger("quadres").info(message, tool)
                output, errors = talk.result()
            finally:
                run.kill()
    if run.returncode:
        raise RuntimeError(f"{tool} failed:\n{(output + errors)[-2000:]}")
    return output
