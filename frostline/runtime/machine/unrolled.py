"""A tape as straight machine code, with an instruction or two for each operation."""

import math

import numpy as np

from frostline.compiler.program.tape import CONST, INPUT, Tape
from frostline.runtime.machine.llvm import ENTRY, Code, pointer
from frostline.runtime.machine.operations import DECLARATIONS, instruction

# LLVM's time grows faster than a function's length, and a long function's frame could overflow the stack.
_PIECE, _PIECES_IN_MODULE = 400, 50


class Unrolled:
    """A prologue works out what stays the same through a run, and `entry` the rest.

    Both take the vector, and a memory that holds the outputs and whatever passes from one piece to another.
    """

    def __init__(self, tape: Tape) -> None:
        self._nodes = nodes = tape.nodes
        self._constants = tape.constants
        self._outputs: dict[int, list[int]] = {}
        for position, node in enumerate(tape.outputs):
            self._outputs.setdefault(node, []).append(position)
        varies = bytearray(len(nodes) + 1)
        phases: tuple[list[int], list[int]] = [], []
        for i in tape.needed(tape.outputs):
            op, a, b = nodes[i]
            is_leaf = op in (INPUT, CONST)
            varies[i] = op == INPUT and a < tape.steady if is_leaf else varies[a] or varies[b]
            if not is_leaf or i in self._outputs:
                phases[varies[i]].append(i)
        early, late = ([part[i : i + _PIECE] for i in range(0, len(part), _PIECE)] for part in phases)
        pieces = early + late

        self._last_use: dict[int, int] = {}
        for number, piece in enumerate(pieces):
            for i in piece:
                op, a, b = nodes[i]
                if op != INPUT and op != CONST:
                    for operand in (a, b):
                        lasting = number >= len(early) and not varies[operand]
                        self._last_use[operand] = len(pieces) if lasting else number
        self._places: dict[int, int] = {}
        self._free: list[int] = []
        self._size = len(tape.outputs)
        self._literals: dict[int, float] = {}

        self._code = code = Code()
        for first in range(0, len(pieces), _PIECES_IN_MODULE):
            numbers = range(first, min(first + _PIECES_IN_MODULE, len(pieces)))
            code.add(DECLARATIONS + "".join(self._piece(n, pieces[n], varies) for n in numbers), 0)
        calls = [f"call void {pointer(code.address(f'piece{n}'))}(ptr %w, ptr %m)\n" for n in range(len(pieces))]
        entries = {"prologue": calls[: len(early)], "entry": calls[len(early) :]}
        code.add("".join(_function(name, "".join(body)) for name, body in entries.items()), 0)
        self._prologue, self.entry = map(code.address, entries)
        self._memory, self._count = np.zeros(self._size + 1), len(tape.outputs)
        self._memory[list(self._literals)] = list(self._literals.values())
        del self._nodes, self._places, self._last_use, self._outputs

    def prepared(self, vector: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A memory with the steady values worked out, and the outputs' part of it."""
        memory = self._memory.copy()
        ENTRY(self._prologue)(vector.ctypes.data, memory.ctypes.data)
        return memory, memory[: self._count]

    def _reserve(self, node: int, lasting: bool) -> int:
        if self._free and not lasting:
            self._places[node] = self._free.pop()
        else:
            self._places[node], self._size = self._size, self._size + 1
        return self._places[node]

    def _piece(self, number: int, piece: list[int], varies: bytearray) -> str:
        nodes, last_use, places = self._nodes, self._last_use, self._places
        lines: list[str] = []
        write = lines.append
        present: set[int] = set()
        truths: set[int] = set()
        numbers: set[int] = set()
        released = []

        def fetch(i: int) -> None:
            op, a, _ = nodes[i]
            if op == CONST and i not in places:
                self._literals[self._reserve(i, True)] = self._constants[a]
            if op == CONST and not math.isnan(self._constants[a]):
                numbers.add(i)
            base, place = ("w", a) if op == INPUT else ("m", places[i])
            write(f"%p{i} = getelementptr double, ptr %{base}, i64 {place}\n%v{i} = load double, ptr %p{i}")
            present.add(i)
            if op != INPUT and varies[i] and last_use[i] == number:
                released.append(place)

        for i in piece:
            op, a, b = nodes[i]
            if op in (INPUT, CONST):
                if i not in present:
                    fetch(i)
            else:
                if a not in present:
                    fetch(a)
                if b >= 0 and b not in present:
                    fetch(b)
                write(instruction(op, i, a, b, truths, numbers))
                present.add(i)
                if last_use.get(i, 0) > number:
                    place = self._reserve(i, not varies[i])
                    write(f"%p{i} = getelementptr double, ptr %m, i64 {place}\nstore double %v{i}, ptr %p{i}")
            for place in self._outputs.get(i, ()):
                write(f"%o{place} = getelementptr double, ptr %m, i64 {place}\nstore double %v{i}, ptr %o{place}")
        self._free += released
        return _function(f"piece{number}", "\n".join(lines))


def _function(name: str, body: str) -> str:
    return f"define void @{name}(ptr noalias %w, ptr noalias %m) nounwind {{\n{body}\nret void\n}}\n"
