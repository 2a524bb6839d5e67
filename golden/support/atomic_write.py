"""Writes a file whole or not at all."""

import os
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

# A row of results ends in the name of its format, and the header has these columns in this order.
_RESULTS = re.compile(rb"quadres-fer-\d|ebn0_db\W+seed\W+first_frame", re.IGNORECASE)


def refuse_results_file(path: Path) -> None:
    """A study may have taken days, so no other output replaces its results."""
    if path.is_file():
        with path.open("rb") as file:
            if _RESULTS.search(file.read(4096).replace(b"\0", b"")):
                raise FileExistsError(f"the output must not be a results file, as {path} is")


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Write beside ``path``, and replace it only if the block ends without an error."""
    if path.exists() and not path.is_file():
        with path.open("wb") as device:  # A pipe or /dev/null must not be replaced.
            yield device
        return
    refuse_results_file(path)
    target = path.resolve()
    if not target.parent.is_dir():
        raise FileNotFoundError(f"cannot write {path}: the folder {path.parent} does not exist")
    draft = target.with_name(f".quadres-{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as file:
            yield file
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)
