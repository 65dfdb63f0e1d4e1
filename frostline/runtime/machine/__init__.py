"""Machine code, made inside the process by LLVM. Everything here can also be interpreted."""

from frostline.runtime.machine.evaluator import Evaluator
from frostline.runtime.machine.kernels import Floats, Ints, Record, kernel
from frostline.runtime.machine.llvm import obstacle

__all__ = ["Evaluator", "Floats", "Ints", "Record", "kernel", "obstacle"]
