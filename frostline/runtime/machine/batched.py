"""A tape as tables that a few small loops work through.

It is ready at once, where LLVM takes some 20 µs for each operation. It runs at a third of the speed of unrolled code,
until that outgrows the processor's caches. Operations of one kind that do not wait for each other form a batch.
"""

from functools import cache

import casadi as ca
import numpy as np

from frostline.compiler.program.tape import CONST, INPUT, Tape
from frostline.runtime.machine.llvm import ENTRY, Code
from frostline.runtime.machine.operations import DECLARATIONS, instruction

_COPY = ca.OP_ASSIGN

# A batch is four words: its loop, or 0 after the last; its length; its operands' list; and its first result's place.
_DRIVER = """
define void @run(ptr %w, ptr %m) nounwind {
start:
%first = load ptr, ptr %m
%values = getelementptr ptr, ptr %m, i64 1
br label %next
next:
%batch = phi ptr [%first, %start], [%following, %work]
%loop = load ptr, ptr %batch
%over = icmp eq ptr %loop, null
br i1 %over, label %end, label %work
work:
%at1 = getelementptr i64, ptr %batch, i64 1
%at2 = getelementptr i64, ptr %batch, i64 2
%at3 = getelementptr i64, ptr %batch, i64 3
%following = getelementptr i64, ptr %batch, i64 4
%count = load i64, ptr %at1
%operands = load ptr, ptr %at2
%offset = load i64, ptr %at3
%results = getelementptr double, ptr %values, i64 %offset
call void %loop(ptr %w, ptr %values, ptr %operands, ptr %results, i64 %count)
br label %next
end:
ret void
}
"""
_LOOP = """
define void @run(ptr %w, ptr %values, ptr %operands, ptr %results, i64 %count) nounwind {{
start:
br label %each
each:
%i = phi i64 [0, %start], [%after, %each]
{loads}{work}
%result = getelementptr double, ptr %results, i64 %i
store double %v{value}, ptr %result
%after = add i64 %i, 1
%more = icmp slt i64 %after, %count
br i1 %more, label %each, label %end
end:
ret void
}}
"""
_LOAD = """%at{n} = getelementptr [2 x i32], ptr %operands, i64 %i, i64 {n}
%index{n} = load i32, ptr %at{n}
%from{n} = getelementptr double, ptr %{source}, i32 %index{n}
%v{n} = load double, ptr %from{n}
"""


class Batched:
    """The memory's first word points to the batches to run, and the values follow it."""

    def __init__(self, tape: Tape) -> None:
        nodes, needed = tape.nodes, np.array(tape.needed(tape.outputs), dtype=int)
        # What varies lies deeper than all that is steady, so it sorts after it.
        depths, varying = [0] * (len(nodes) + 1), len(nodes) + 1
        for i in needed.tolist():
            op, a, b = nodes[i]
            if op == INPUT:
                depths[i] = varying if a < tape.steady else 1
            elif op != CONST:
                depths[i] = max(depths[a], depths[b]) + 1
        listed = np.array(nodes, dtype=np.int32).reshape(-1, 3)[needed]
        depth = np.array(depths)[needed]
        order = np.lexsort((listed[:, 0], depth))
        listed, depth = listed[order], depth[order]
        place = np.full(len(nodes) + 1, -1, dtype=np.int32)
        place[needed[order]] = np.arange(len(order))
        inner = (listed[:, 0] != INPUT) & (listed[:, 0] != CONST)
        listed[inner, 1:] = place[listed[inner, 1:]]
        copies = np.column_stack(np.broadcast_arrays(_COPY, place[np.array(tape.outputs, dtype=int)], -1))
        listed, depth = np.r_[listed, copies], np.r_[depth, np.full(len(copies), 3 * varying)]

        self._operands = np.ascontiguousarray(listed[:, 1:], dtype=np.int32)
        self._constants = np.array(tape.constants)[listed[depth == 0, 1]]
        self._size, self._first_output = 1 + len(listed), 1 + len(order)
        starts = np.flatnonzero(np.diff(depth, prepend=0) | np.diff(listed[:, 0], prepend=CONST))
        loops = [_loop(op, b >= 0)[1] for op, _, b in listed[starts].tolist()]
        addresses = self._operands.ctypes.data + 8 * starts
        batches = np.column_stack([loops, np.diff(starts, append=len(listed)), addresses, starts]).astype(np.int64)
        early = np.count_nonzero(depth[starts] < varying)
        self._phases = [np.append(part.ravel(), 0) for part in (batches[:early], batches[early:])]
        self.entry = _compiled(_DRIVER)[1]

    def prepared(self, vector: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A memory with the steady values worked out, and the outputs' part of it."""
        memory = np.zeros(self._size)
        memory[1 : 1 + len(self._constants)] = self._constants
        memory.view(np.int64)[0] = self._phases[0].ctypes.data
        ENTRY(self.entry)(vector.ctypes.data, memory.ctypes.data)
        memory.view(np.int64)[0] = self._phases[1].ctypes.data
        return memory, memory[self._first_output :]


@cache
def _loop(op: int, binary: bool) -> tuple[Code, int]:
    loads = "".join(_LOAD.format(n=n, source="w" if op == INPUT else "values") for n in range(1 + binary))
    work = "" if op in (INPUT, _COPY) else instruction(op, 2, 0, 1 if binary else -1, set())
    return _compiled(_LOOP.format(loads=loads, work=work, value=2 if work else 0))


@cache
def _compiled(text: str) -> tuple[Code, int]:
    code = Code()
    code.add(DECLARATIONS + text, 1)
    return code, code.address("run")
