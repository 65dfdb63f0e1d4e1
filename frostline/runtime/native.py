"""The model's hottest functions as machine code, where the machine has a C compiler.

The compiler works in the background while the run goes on interpreted. Both forms do the same arithmetic in the
same order, so a result does not depend on when, or whether, the change-over comes.
"""

import hashlib
import os
import platform
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import weakref
from contextlib import suppress
from pathlib import Path
from typing import Any

import casadi as ca

from frostline.compiler.program.functions import Program

_FLAGS = ["-O1", "-ffp-contract=off", "-fno-math-errno", "-shared", "-fPIC"]
_MOST_INSTRUCTIONS = 60_000  # a compiler's time and memory grow faster than a function's length
_WORTH_COMPILING = 50_000  # evaluations: interpreting this many takes about as long as compiling
_ENTRIES_KEPT = 200


class Native:
    """Offers compiled forms of some functions, once they have been used enough to be worth it."""

    def __init__(self, functions: list[Any]) -> None:
        self._interpreted = functions
        self.functions: list[Any] | None = None
        self._possible = sum(function.n_instructions() for function in functions) <= _MOST_INSTRUCTIONS
        self._evaluations = 0
        self._entry: _Entry | None = None

    def used(self, evaluations: int, still_to_come: float) -> None:
        """Count evaluations, and look whether `functions` can be had by now."""
        self._evaluations += evaluations
        if self.functions or not self._possible:
            return
        try:
            self._entry = self._entry or _Entry(self._source())
            if library := self._entry.library(build=self._evaluations + still_to_come > _WORTH_COMPILING):
                self.functions = [ca.external(function.name(), str(library)) for function in self._interpreted]
        except (OSError, RuntimeError):  # no compiler or no cache: only speed is lost
            self.reject()

    def reject(self) -> None:
        self.functions, self._possible = None, False

    def _source(self) -> str:
        generator = ca.CodeGenerator("model")
        for function in self._interpreted:
            generator.add(function)
        return generator.dump()


class _Entry:
    """One library in the cache. Its name holds a hash of its source and a hash of its own bytes.

    The first keeps a changed model from finding a stale entry, and the second keeps a damaged one from loading.
    """

    def __init__(self, source: str) -> None:
        self._source, self._compiler, self._folder = source, _compiler(), _cache()
        self._key = _digest(repr([source, _FLAGS, platform.machine(), platform.libc_ver()]).encode())
        self._process: subprocess.Popen[bytes] | None = None
        self._owner = 0

    def library(self, build: bool) -> Path | None:
        if self._process is not None and self._owner != os.getpid():
            self._process = None  # a forked worker cannot wait for its parent's compiler
        if self._process is not None:
            if self._process.poll() is None:
                return None
            self._store()
        if (found := self._find()) is None and build:
            self._start()
        return found

    def _find(self) -> Path | None:
        for path in self._folder.glob(f"{self._key}-*.so"):
            if path.stem == f"{self._key}-{_digest(path.read_bytes())}":
                path.touch()
                return path
            path.unlink(missing_ok=True)
        return None

    def _start(self) -> None:
        self._scratch = Path(tempfile.mkdtemp(prefix="building-", dir=self._folder))
        (self._scratch / "model.c").write_text(self._source)
        self._process = subprocess.Popen(
            [self._compiler, *_FLAGS, "model.c", "-o", "model.so", "-lm"],
            cwd=self._scratch,
            env={**os.environ, "TMPDIR": str(self._scratch)},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        self._owner = os.getpid()
        self._clean_up = weakref.finalize(self, _abandon, self._process, self._scratch, self._owner)

    def _store(self) -> None:
        assert self._process is not None
        try:
            if self._process.returncode:
                raise OSError("The compiler failed.")
            built = self._scratch / "model.so"
            built.replace(self._folder / f"{self._key}-{_digest(built.read_bytes())}.so")
        finally:
            self._process = None
            self._clean_up()
        with suppress(OSError):  # another process may be pruning too
            for old in sorted(self._folder.glob("*-*.so"), key=lambda path: path.stat().st_mtime)[:-_ENTRIES_KEPT]:
                old.unlink()
            for left in self._folder.glob("building-*"):  # by a process that was killed
                if left.stat().st_mtime < time.time() - 86400:
                    shutil.rmtree(left)


def _abandon(process: subprocess.Popen[bytes], scratch: Path, owner: int) -> None:
    if owner != os.getpid():
        return
    if process.poll() is None:
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
    shutil.rmtree(scratch, ignore_errors=True)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]


def _compiler() -> str:
    # On macOS a bare `cc` may be a stub that opens an installer, so it must be named there.
    name = os.environ.get("FROSTLINE_CC", "cc" if sys.platform == "linux" else "")
    if os.name != "posix" or not name or not (path := shutil.which(name)):
        raise OSError("There is no C compiler.")
    return path


def _cache() -> Path:
    usual = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    folder = Path(os.environ.get("FROSTLINE_CACHE") or usual / "frostline").absolute() / "compiled"
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    status = folder.stat()
    if status.st_uid != os.getuid() or status.st_mode & 0o022:
        raise OSError("Others can write to the cache, so its code cannot be trusted.")
    return folder


_NATIVE: weakref.WeakKeyDictionary[Program, Native] = weakref.WeakKeyDictionary()


def native_of(program: Program) -> Native:
    if program not in _NATIVE:
        _NATIVE[program] = Native([program.rates, program.roots])
    return _NATIVE[program]
