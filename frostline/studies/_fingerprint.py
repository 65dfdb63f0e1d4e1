"""Telling whether two cases are the same, across runs of Python, and sending users' code to other processes.

Pickles cannot do the first: they name an imported class without its code, and differ from run to run.
"""

import copyreg
import dis
import hashlib
import importlib
import site
import sys
import sysconfig
import types
from collections import ChainMap
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import cloudpickle
import numpy as np
import pandas as pd

from frostline.network import Model, Network
from frostline.network.network import wiring_of
from frostline.results.saving import versions

_PACKAGE = Path(__file__).resolve().parents[1]
_PLAIN = (type(None), bool, int, float, complex, str, bytes, range, type(Ellipsis))
_IMMUTABLE_TYPE = 1 << 8  # the flag of a type that is written in C
# What Python itself puts in a class.
_INCIDENTAL = (
    "__dict__", "__weakref__", "__module__", "__slotnames__", "__firstlineno__", "__annotations__",
    "__dataclass_fields__", "__dataclass_params__", "_abc_impl",
)  # fmt: skip


@cache
def _libraries() -> tuple[Path, ...]:
    folders = [sysconfig.get_path(kind) for kind in ("stdlib", "platstdlib", "purelib", "platlib")]
    folders += [*site.getsitepackages(), site.getusersitepackages()]
    return (_PACKAGE, *(Path(folder).resolve() for folder in folders))


@cache
def _in_library(file: str) -> bool:
    return not file.endswith(".py") or any(Path(file).resolve().is_relative_to(folder) for folder in _libraries())


def _installed(module_name: str | None) -> bool:
    """Whether a module is part of Python or of a package, as against the user's own code."""
    module = sys.modules.get(module_name or "")
    if module is None or module_name == "__main__":
        return False
    file = vars(module).get("__file__")
    return _in_library(file) if isinstance(file, str) else vars(module).get("__spec__") is not None


def portable(value: object) -> bytes:
    """A pickle that holds the code of the user's own modules, which another machine could not import."""
    before = cloudpickle.list_registry_pickle_by_value()
    own = [
        module
        for name, module in list(sys.modules.items())
        if isinstance(module, types.ModuleType)
        and vars(module).get("__name__") == name
        and name not in {*before, "__main__"}
        and not _installed(name)
    ]
    for module in own:
        cloudpickle.register_pickle_by_value(module)
    try:
        with suppress(Exception):  # such a module may hold what cannot be pickled, and may yet be importable
            return cloudpickle.dumps(value)
    finally:
        for module in own:
            cloudpickle.unregister_pickle_by_value(module)
    return cloudpickle.dumps(value)


@cache
def _software() -> bytes:
    digest = hashlib.sha256(repr(versions()).encode())
    for path in sorted(_PACKAGE.rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.digest()


class Fingerprints:
    """Digests by content: of data, and of the user's functions and classes with all that they refer to.

    It raises an exception for what it cannot look into. An object keeps the digest that it had when first seen.
    """

    def __init__(self) -> None:
        self._seen: ChainMap[int, tuple[bytes, object]] = ChainMap()

    @contextmanager
    def forgetting(self) -> Iterator[None]:
        """What is first seen in this block is not held beyond it. What was seen before keeps its digest."""
        self._seen = self._seen.new_child()
        try:
            yield
        finally:
            self._seen = self._seen.parents

    def __call__(self, *values: object) -> str:
        return hashlib.sha256(_software() + b"".join(map(self._digest, values))).hexdigest()[:32]

    def _digest(self, value: object) -> bytes:
        if type(value) in _PLAIN:
            return hashlib.sha256(b"bytes" + value if type(value) is bytes else ascii(value).encode()).digest()
        if isinstance(value, Network | Model):
            value = wiring_of(value)
        if id(value) not in self._seen:
            # A stand-in ends cycles. Holding the value keeps its id from being used again.
            self._seen[id(value)] = self._digest(getattr(value, "__qualname__", type(value).__name__)), value
            parts = [self._digest(part) for part in self._parts(value)]
            self._seen[id(value)] = hashlib.sha256(type(value).__name__.encode() + b"".join(parts)).digest(), value
        return self._seen[id(value)][0]

    def _parts(self, value: Any) -> list[object]:
        if type(value) in (list, tuple):
            return list(value)
        if type(value) in (dict, types.MappingProxyType):
            return [part for item in value.items() for part in item]
        if type(value) in (set, frozenset):
            return [*sorted(Fingerprints()._digest(item) for item in value)]
        if type(value) is np.ndarray:
            return [str(value.dtype), value.shape, value.tolist() if value.dtype.hasobject else value.tobytes()]
        if isinstance(value, pd.Index):
            return [str(value.dtype), list(value.names), value.asi8 if value.dtype.kind in "mM" else value.to_numpy()]
        if isinstance(value, pd.Series):
            return [value.name, value.index, value.attrs, str(value.dtype), value.to_numpy()]
        if isinstance(value, pd.DataFrame):
            return [value.attrs, *(column for _, column in value.items())]
        if (code := _code_parts(value)) is not None:
            return code
        reduce = copyreg.dispatch_table.get(type(value))
        reduced = reduce(value) if reduce else value.__reduce_ex__(4)
        if isinstance(reduced, str):
            return [type(value).__name__, getattr(value, "__module__", None), reduced]
        return [*reduced[:3], *(list(items or ()) for items in reduced[3:5])]


def _code_parts(value: Any) -> list[object] | None:
    """What decides the behaviour of a function, a class or a module. File names and line numbers do not."""
    if isinstance(value, types.CodeType):
        fields = "code consts names varnames freevars argcount kwonlyargcount exceptiontable"
        return [getattr(value, f"co_{field}") for field in fields.split()]
    if isinstance(value, types.FunctionType):
        module = value.__globals__.get("__name__", "")
        if _importable(value, module) and not hasattr(value, "__wrapped__"):
            return [_library(module), value.__qualname__]
        cells = [cell.cell_contents for cell in value.__closure__ or () if cell != types.CellType()]
        used = _library(module) if _installed(module) else _referred_to(value.__code__, value.__globals__)
        return [value.__code__, value.__defaults__, value.__kwdefaults__, cells, used, vars(value)]
    if isinstance(value, type):
        if _importable(value, value.__module__) or value.__flags__ & _IMMUTABLE_TYPE:
            return [value.__module__, _installed(value.__module__) and _library(value.__module__), value.__qualname__]
        own = {name: item for name, item in vars(value).items() if name not in _INCIDENTAL}
        return [value.__name__, value.__bases__, own]
    if isinstance(value, types.ModuleType):
        if _installed(value.__name__):
            return [_library(value.__name__)]
        return [{name: item for name, item in vars(value).items() if not name.startswith("__")}]
    if isinstance(value, property):
        return [value.fget]
    if isinstance(value, cached_property):
        return [value.func]
    if isinstance(value, types.MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, staticmethod | classmethod) or type(value) is type(_software):  # the last: cached functions
        return [value.__wrapped__]
    return None


def _importable(value: type | types.FunctionType, module: str) -> bool:
    """Whether a function or a class is an installed module's own, so that its name says what it is."""
    if not _installed(module):
        return False
    found: object = sys.modules[module]
    for name in value.__qualname__.split("."):
        found = getattr(found, name, None)
    return getattr(found, "__func__", found) is value


@cache
def _library(name: str) -> tuple[str, str, str]:
    """An installed module's name, its package's version, and its source, in case the version was not raised."""
    package, file = sys.modules.get(name.partition(".")[0]), vars(sys.modules[name]).get("__file__") or ""
    source = Path(file).read_bytes() if file.endswith(".py") and Path(file).is_file() else b""
    return name, str(vars(package).get("__version__") if package else ""), hashlib.sha256(source).hexdigest()


def _referred_to(code: types.CodeType, namespace: dict[str, object]) -> dict[str, object]:
    """The globals that some code reads, and the modules that it imports."""
    found = {}
    for step in dis.get_instructions(code):
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in namespace:
            found[step.argval] = namespace[step.argval]
        elif step.opname == "IMPORT_NAME":
            found[f"import {step.argval}"] = importlib.import_module(step.argval)
        elif isinstance(step.argval, types.CodeType):
            found |= _referred_to(step.argval, namespace)
    return found
