"""The cache of compiled kernels. It is Numba's, with three changes.

- A kernel has its callees and their constants compiled in, but Numba checks only the kernel's own
  file, and pip leaves caches behind. So the names of the files hold a digest of all the sources.
- A kernel that is in the cache loads without Numba's compiler, which takes half a second to import.
- A cache that cannot be written costs time, but stops nothing.
"""

import hashlib
import logging
import re
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from types import FunctionType

from numba.core.base import BaseContext
from numba.core.caching import FunctionCache, NullCache
from numba.core.runtime import nrt

_RELATIVE_IMPORT = re.compile(r"^\s*from (\.+)([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_STAMPED = "__sources_"


@cache
def _read(path: Path) -> tuple[bytes, list[Path]]:
    source, imported = path.read_bytes(), []
    for dots, module, names in _RELATIVE_IMPORT.findall(source.decode()):
        base = path.parents[len(dots) - 1].joinpath(*module.split("."))
        imported += [base.with_suffix(".py"), base / "__init__.py"]
        if base.is_dir():
            imported += [base / f"{name}.py" for name in re.findall(r"\w+", names)]
    return hashlib.sha256(source).digest(), [file for file in imported if file.is_file()]


@cache
def source_stamp(path: Path) -> str:
    seen = set()
    waiting = [path]
    while waiting:
        if (file := waiting.pop()) not in seen:
            seen.add(file)
            waiting += _read(file)[1]
    return hashlib.sha256(b"".join(sorted(_read(file)[0] for file in seen))).hexdigest()[:16]


@cache
def _log_once(level: int, message: str) -> None:
    logging.getLogger("quadres").log(level, message)


class KernelCache:
    def __init__(self, function: FunctionType) -> None:
        self._function = function
        self._prefix = f"{function.__module__.rpartition('.')[2]}.{function.__name__}{_STAMPED}"

    @cached_property
    def _files(self) -> FunctionCache | NullCache:
        function = self._function
        try:
            stamp = source_stamp(Path(function.__code__.co_filename))
            function.__qualname__ = function.__name__ + _STAMPED + stamp
            return FunctionCache(function)
        except (RuntimeError, OSError):  # No cache folder is writable, or there are no sources.
            return NullCache()

    @property
    def cache_path(self) -> str | None:
        return self._files.cache_path

    def flush(self) -> None:
        self._files.flush()

    def load_overload(self, signature: object, context: BaseContext) -> object:
        loaded = None
        if isinstance(self._files, FunctionCache):
            nrt.rtsys.initialize(context)
            with suppress(OSError):
                loaded = self._files._load_overload(signature, context)  # noqa: SLF001
        if loaded is None:
            _log_once(logging.INFO, "compiling kernels; later runs reuse them")
            context.refresh()
        return loaded

    def save_overload(self, signature: object, compiled: object) -> None:
        if (folder := self.cache_path) is None:
            return
        current = self._function.__qualname__
        try:
            self._files.save_overload(signature, compiled)
            for path in Path(folder).glob(self._prefix + "*"):
                if current not in path.name:
                    path.unlink(missing_ok=True)
        except OSError as problem:
            _log_once(
                logging.WARNING,
                f"compiled kernels cannot be kept in {folder} ({problem.strerror}), so each run "
                "compiles them again; NUMBA_CACHE_DIR chooses another folder",
            )
