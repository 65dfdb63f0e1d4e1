"""A tape bound to a vector, in whichever form suits it. All forms give the same numbers."""

from collections.abc import Callable
from weakref import WeakKeyDictionary

import numpy as np

from frostline.compiler.program.tape import Tape
from frostline.runtime.machine.batched import Batched
from frostline.runtime.machine.llvm import ENTRY, held
from frostline.runtime.machine.unrolled import Unrolled

_WORTH_UNROLLING = 8000  # calls, which the faster form needs to win back its making
_MOST_UNROLLED = 120_000  # operations


class _Forms:
    def __init__(self) -> None:
        self.calls, self.is_final = 0.0, False
        self.best: Batched | Unrolled | None = None


_FORMS: WeakKeyDictionary[Tape, _Forms] = WeakKeyDictionary()


class Evaluator:
    """Evaluates a tape with no copy. The vector's steady part must be in place already.

    `calls` guesses how often it will run. The guesses of a tape's evaluators add up, as a study's runs do.
    """

    def __init__(self, tape: Tape, vector: np.ndarray, compiled: bool, calls: float) -> None:
        self.tape, self._vector = tape, vector
        self.run: Callable[[], object]
        if vector.shape != (tape.size,) or vector.dtype != float or not vector.flags.c_contiguous:
            raise TypeError(f"The tape takes a contiguous vector of {tape.size} floats.")
        if compiled:
            form = _form(tape, calls)
            memory, self.outputs = form.prepared(vector)
            self.addresses = form.entry, vector.ctypes.data, memory.ctypes.data
            self.run = held(ENTRY(form.entry), (form, vector, memory), *self.addresses[1:])
        else:
            self.outputs, self.addresses = np.zeros(len(tape.outputs)), (0, 0, 0)
            self._buffer, self.run = tape.function.buffer()  # `run` does not keep the buffer alive
            self._buffer.set_arg(0, vector.data)
            if tape.outputs:
                self._buffer.set_res(0, self.outputs.data)

    def __call__(self) -> np.ndarray:
        self.run()
        return self.outputs

    def agrees(self) -> bool:
        """Whether CasADi's interpreter gives the same here. Its C library may round the last digit otherwise."""
        ours, theirs = self(), Evaluator(self.tape, self._vector, False, 1)()
        scale = abs(theirs[np.isfinite(theirs)]).max(initial=0)
        return bool(np.allclose(ours, theirs, rtol=1e-9, atol=1e-12 * (1 + scale), equal_nan=True))


def _form(tape: Tape, calls: float) -> Batched | Unrolled:
    forms = _FORMS.setdefault(tape, _Forms())
    forms.calls += calls
    if forms.calls >= _WORTH_UNROLLING and not forms.is_final:
        if len(tape.needed(tape.outputs)) <= _MOST_UNROLLED:
            forms.best = Unrolled(tape)
        forms.is_final = True
    forms.best = forms.best or Batched(tape)
    return forms.best
