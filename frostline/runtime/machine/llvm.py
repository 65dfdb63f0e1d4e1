"""From LLVM's text to an address that can be called."""

import ctypes
import sys
from collections.abc import Callable
from functools import cache, partial
from types import ModuleType
from typing import TypeVar

R = TypeVar("R")
ENTRY = ctypes.PYFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p)  # a tape's code takes a vector and a memory


class Code:
    """The machine code of some modules. It is freed with this object."""

    def __init__(self) -> None:
        llvm = _llvm()
        self._context = llvm.create_context()
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly("", self._context), _machine(0))

    def add(self, text: str, level: int, rearrange: bool = False) -> None:
        """`level` is the code generator's effort. `rearrange` also optimises the text first, which loops need."""
        llvm, machine = _llvm(), _shared_machine(level)
        # A context keeps every constant that it has seen, so each module gets its own.
        with llvm.create_context() as context, llvm.parse_assembly(text, context) as module:
            module.triple, module.data_layout = machine.triple, str(machine.target_data)
            if rearrange:
                module.verify()
                options = llvm.create_pipeline_tuning_options(speed_level=1)
                options.loop_unrolling = False
                builder = llvm.create_pass_builder(machine, options)
                builder.getModulePassManager().run(module, builder)
            self._engine.add_object_file(llvm.ObjectFileRef.from_data(machine.emit_object(module)))

    def address(self, name: str) -> int:
        self._engine.finalize_object()
        return int(self._engine.get_function_address(name))

    def __del__(self) -> None:
        if hasattr(self, "_engine") and not sys.is_finalizing():
            self._engine.close()  # before the context that its module lives in


def pointer(address: int) -> str:
    """Code calls other code by address, since LLVM ends the process over a name that it cannot find."""
    return f"inttoptr (i64 {address} to ptr)"


def held(function: Callable[..., R], owner: object, *addresses: int) -> Callable[..., R]:
    """`function` with its first arguments given. It keeps their owner alive, so that they never dangle."""
    bound = partial(function, *map(ctypes.c_void_p, addresses))
    vars(bound)["owner"] = owner
    return bound


def address_of(function: Callable[..., object]) -> int:
    return ctypes.cast(function, ctypes.c_void_p).value or 0  # type: ignore[arg-type]


@cache
def c_function(name: str) -> int | None:
    """The address of a function of the C library's mathematics."""
    found = getattr(ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None), name, None)
    return None if found is None else address_of(found)


@cache
def obstacle() -> str | None:
    """Why there can be no machine code here, if anything stands in the way."""
    try:
        _llvm().check_jit_execution()
        code = Code()
        code.add("define double @twice(double %x) {\n%y = fadd double %x, %x\nret double %y\n}", 0)
        right = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double)(code.address("twice"))(1.5) == 3
    except (ImportError, OSError, RuntimeError) as error:
        return f"llvmlite does not work here ({error})"
    return None if right and c_function("pow") else "llvmlite's code does not work here"


@cache
def _llvm() -> ModuleType:
    from llvmlite import binding

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    return binding


def _machine(level: int):  # type: ignore[no-untyped-def]
    llvm = _llvm()
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        features = ""
    target = llvm.Target.from_triple(llvm.get_process_triple())
    # The relocation model that LLVM's in-process linker expects on each kind of processor.
    reloc = "static" if target.name.startswith("x86") else "pic" if target.name.startswith("ppc") else "default"
    return target.create_target_machine(features=features, opt=level, reloc=reloc, codemodel="jitdefault", jit=True)


_shared_machine = cache(_machine)
