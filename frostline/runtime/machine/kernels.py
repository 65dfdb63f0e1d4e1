"""Numerical loops, written once in a small part of Python, that run as machine code or as they stand.

A kernel takes numbers, arrays and records, each annotated, and returns a number or nothing. Its body may hold
assignments, arithmetic, `if`, `while`, `for` over a `range`, `abs`, `min`, `max`, `int`, `sqrt`, its module's numbers
and arrays, and calls to other kernels and to a record's evaluators. A local keeps the type of its first value.
Nothing checks an index in machine code, so the tests also run every kernel as Python, where NumPy does.
"""

import ast
import ctypes
import inspect
from collections.abc import Callable
from functools import cached_property, partial
from operator import attrgetter
from typing import ClassVar, Generic, NamedTuple, ParamSpec, TypeVar

import numpy as np
from numpy.typing import NDArray

from frostline.runtime.machine.evaluator import Evaluator
from frostline.runtime.machine.llvm import Code, c_function, held, pointer
from frostline.runtime.machine.operations import DECLARATIONS, literal

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
P = ParamSpec("P")
R = TypeVar("R")

_NAMES: dict[object, str] = {int: "i64", float: "double", bool: "i1"}
_C_TYPES: dict[object, type] = {int: ctypes.c_int64, float: ctypes.c_double}
_ELEMENTS: dict[object, type] = {Floats: float, Ints: int}
_ARITHMETIC = {ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.Div: "div", ast.FloorDiv: "sdiv", ast.Mod: "srem"}
_ORDER = {ast.Lt: "lt", ast.LtE: "le", ast.Gt: "gt", ast.GtE: "ge", ast.Eq: "eq", ast.NotEq: "ne"}
# Telling LLVM that fields and the two kinds of element never overlap lets it keep them in registers.
_KINDS = {"field": 1, "double": 2, "i64": 3}
_ALIASING = '!0 = !{!"kernel"}\n' + "".join(
    f'!1{n} = !{{!"{kind}", !0, i64 0}}\n!{n} = !{{!1{n}, !1{n}, i64 0}}\n' for kind, n in _KINDS.items()
)


class Record:
    """Annotated fields that both Python and machine code see: numbers, arrays, evaluators and other records."""

    _fields: ClassVar[dict[str, tuple[int, object]]]

    def __init_subclass__(cls) -> None:
        cls._fields, place = {}, 0
        for name, kind in inspect.get_annotations(cls).items():
            cls._fields[name] = place, cls if kind == cls.__name__ else kind
            place += 3 if kind is Evaluator else 1
            if kind in _C_TYPES:
                setattr(cls, name, _number(place - 1, "_floats" if kind is float else "_ints"))

    def __init__(self, **values: object) -> None:
        memory = np.zeros(3 * len(self._fields), dtype=np.int64)
        self._ints, self._floats, self.address = memory.data, memory.view(float).data, memory.ctypes.data
        for name, value in values.items():
            setattr(self, name, value)

    def __setattr__(self, name: str, value: object) -> None:
        place, kind = self._fields.get(name, (0, int))
        if isinstance(value, np.ndarray) and kind in _ELEMENTS:
            if value.dtype != (np.float64 if kind == Floats else np.int64) or not value.flags.c_contiguous:
                raise TypeError(f"{name} must be a contiguous array of 64-bit {_ELEMENTS[kind].__name__}s.")
            self._ints[place] = value.ctypes.data
        elif isinstance(value, Evaluator) and kind is Evaluator:
            self._ints[place], self._ints[place + 1], self._ints[place + 2] = value.addresses
        elif isinstance(value, Record) and kind is type(value):
            self._ints[place] = value.address
        elif kind not in _C_TYPES:
            raise TypeError(f"{name} must be {kind}.")
        super().__setattr__(name, value)


def _number(place: int, view: str) -> property:
    return property(
        lambda record: getattr(record, view)[place],
        lambda record, value: getattr(record, view).__setitem__(place, value),
    )


class kernel(Generic[P, R]):
    """Marks a function as a kernel. Called as it is, it runs as Python."""

    def __init__(self, function: Callable[P, R]) -> None:
        self.function, self.parameters = function, inspect.get_annotations(function)
        self.returns = self.parameters.pop("return")

    def __call__(self, *arguments: P.args, **named: P.kwargs) -> R:
        return self.function(*arguments, **named)

    def bind(self, record: Record, compiled: bool) -> Callable[..., R]:
        """The kernel with its first argument given."""
        if not compiled:
            return partial(self.function, record)  # type: ignore[arg-type]
        return held(self._native, record, record.address)

    @cached_property
    def address(self) -> int:
        self._code = Code()
        self._code.add(_Writer(self).text(), 1, rearrange=True)
        return self._code.address("kernel")

    @cached_property
    def _native(self) -> Callable[..., R]:
        types = [_C_TYPES.get(kind, ctypes.c_void_p) for kind in self.parameters.values()]
        return ctypes.PYFUNCTYPE(_C_TYPES.get(self.returns), *types)(self.address)


class _Value(NamedTuple):
    text: str
    kind: object

    def __str__(self) -> str:
        return f"{_name(self.kind)} {self.text}"


def _name(kind: object) -> str:
    return "void" if kind is None else _NAMES.get(kind, "ptr")


class _Writer:
    """Turns one kernel into LLVM's text."""

    def __init__(self, source: kernel) -> None:
        self._source, self._count = source, 0
        self._locals: dict[str, object] = {}
        self._lines: list[str] = []
        self._loops: list[tuple[str, str]] = []  # where `continue` and `break` lead

    def text(self) -> str:
        source = self._source
        arguments = {name: _Value(f"%given.{name}", kind) for name, kind in source.parameters.items()}
        for name, value in arguments.items():
            self._store(ast.Name(name), value)
        (definition,) = ast.parse(inspect.getsource(source.function)).body
        assert isinstance(definition, ast.FunctionDef)
        self._block(definition.body)
        lines = [
            f"define {_name(source.returns)} @kernel({', '.join(map(str, arguments.values()))}) nounwind #0 {{",
            *(f"%{name} = alloca {_name(kind)}" for name, kind in self._locals.items()),
            *self._lines,
            "unreachable\n}" if source.returns else "ret void\n}",
        ]
        return "\n".join([DECLARATIONS, *lines, _ALIASING, 'attributes #0 = { "no-builtins" }'])

    def _fresh(self) -> str:
        self._count += 1
        return f"n.{self._count}"

    def _emit(self, text: str, kind: object) -> _Value:
        value = _Value(f"%{self._fresh()}", kind)
        self._lines.append(text if kind is None else f"{value.text} = {text}")
        return value

    def _jump(self, target: str, then: str | None = None) -> None:
        self._lines.append(f"br label %{target}\n{then or self._fresh()}:")

    def _branch(self, test: ast.expr, yes: str, no: str, then: str) -> None:
        if isinstance(test, ast.BoolOp):
            for part in test.values[:-1]:
                on = self._fresh()
                self._branch(part, *((on, no) if isinstance(test.op, ast.And) else (yes, on)), on)
            self._branch(test.values[-1], yes, no, then)
        elif isinstance(test, ast.UnaryOp) and isinstance(test.op, ast.Not):
            self._branch(test.operand, no, yes, then)
        else:
            self._lines.append(f"br {self._as(self._value(test), bool)}, label %{yes}, label %{no}\n{then}:")

    def _block(self, statements: list[ast.stmt]) -> None:
        for statement in statements:
            self._statement(statement)

    def _statement(self, statement: ast.stmt) -> None:
        start, body, other, end = (self._fresh() for _ in range(4))
        match statement:
            case ast.Expr(ast.Constant()):
                pass
            case ast.Expr(call):
                self._value(call)
            case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)):
                for target, found in zip(targets, [self._value(each) for each in values], strict=True):
                    self._store(target, found)
            case ast.Assign([target], value):
                self._store(target, self._value(value))
            case ast.AugAssign(target, op, value):
                self._store(target, self._value(ast.BinOp(target, op, value)))
            case ast.Return(value):
                result = self._as(self._value(value), self._source.returns) if value else "void"
                self._lines.append(f"ret {result}\n{end}:")
            case ast.Break() | ast.Continue():
                self._jump(self._loops[-1][isinstance(statement, ast.Break)])
            case ast.If(test, yes, no):
                self._branch(test, body, other, body)
                self._block(yes)
                self._jump(end, other)
                self._block(no)
                self._jump(end, end)
            case ast.While(test, statements, []):
                self._jump(start, start)
                self._branch(test, body, end, body)
                self._repeat(statements, start, end)
                self._jump(start, end)
            case ast.For(ast.Name() as counter, ast.Call(ast.Name("range"), bounds), statements, []):
                limits = [self._value(bound) for bound in bounds]
                first, last = limits[:2] if len(limits) > 1 else (_Value("0", int), limits[0])
                stride = limits[2] if len(limits) > 2 else _Value("1", int)
                self._store(counter, first)
                self._jump(start, start)
                more = self._compare("gt" if stride.text[0] == "-" else "lt", self._value(counter), last)
                self._lines.append(f"br {more}, label %{body}, label %{end}\n{body}:")
                self._repeat(statements, other, end)
                self._jump(other, other)
                self._store(counter, self._emit(f"add nsw {self._value(counter)}, {stride.text}", int))
                self._jump(start, end)
            case _:
                raise SyntaxError(f"A kernel cannot hold: {ast.unparse(statement)}")

    def _repeat(self, statements: list[ast.stmt], again: str, end: str) -> None:
        self._loops.append((again, end))
        self._block(statements)
        self._loops.pop()

    def _place(self, node: ast.expr) -> tuple[str, object, str]:
        """Where a local, a field or an element lies, its type, and what LLVM may assume of it."""
        match node:
            case ast.Name(name):
                return f"%{name}", self._locals[name], ""
            case ast.Attribute(owner, name):
                record = self._value(owner)
                place, kind = record.kind._fields[name]  # type: ignore[attr-defined]
                return self._emit(f"getelementptr i64, {record}, i64 {place}", Record).text, kind, ", !tbaa !1"
            case ast.Subscript(owner, index):
                array, position = self._value(owner), self._as(self._value(index), int)
                kind = _ELEMENTS[array.kind]
                element = self._emit(f"getelementptr inbounds i64, {array}, {position}", Record)
                return element.text, kind, f", !tbaa !{_KINDS[_name(kind)]}"
        raise SyntaxError(f"A kernel cannot hold: {ast.unparse(node)}")

    def _store(self, target: ast.expr, value: _Value) -> None:
        if isinstance(target, ast.Name):
            self._locals.setdefault(target.id, value.kind)
        place, kind, note = self._place(target)
        self._lines.append(f"store {self._as(value, kind)}, ptr {place}{note}")

    def _as(self, value: _Value, kind: object) -> _Value:
        if value.kind == kind:
            return value
        how = {(int, float): "sitofp {} to double", (bool, int): "zext {} to i64", (int, bool): "icmp ne {}, 0"}
        return self._emit(how[value.kind, kind].format(value), kind)  # type: ignore[index]

    def _alike(self, a: _Value, b: _Value, kind: type = int) -> tuple[_Value, _Value]:
        kind = float if float in (a.kind, b.kind) else kind
        return self._as(a, kind), self._as(b, kind)

    def _compare(self, order: str, a: _Value, b: _Value) -> _Value:
        a, b = self._alike(a, b)
        if a.kind is float:
            return self._emit(f"fcmp {'u' if order == 'ne' else 'o'}{order} {a}, {b.text}", bool)
        return self._emit(f"icmp {'' if order in ('eq', 'ne') else 's'}{order} {a}, {b.text}", bool)

    def _value(self, node: ast.expr) -> _Value:
        known = self._source.function.__globals__
        match node:
            case ast.Constant(bool(truth)):
                return _Value(str(truth).lower(), bool)
            case ast.Constant(int(number)):
                return _Value(str(number), int)
            case ast.Constant(float(number)):
                return _Value(literal(number), float)
            case ast.UnaryOp(ast.USub(), ast.Constant(int(number) | float(number))):
                return self._value(ast.Constant(-number))
            case ast.UnaryOp(ast.USub(), operand):
                return self._value(ast.BinOp(ast.Constant(-1), ast.Mult(), operand))
            case ast.Name(name) if name not in self._locals:
                if isinstance(table := known[name], np.ndarray):
                    return _Value(pointer(table.ctypes.data), Floats if table.dtype == float else Ints)
                return self._value(ast.Constant(known[name]))
            case ast.Subscript(owner, ast.Slice(ast.expr() as first, None, None)):
                array = self._value(owner)
                return self._emit(f"getelementptr i64, {array}, {self._as(self._value(first), int)}", array.kind)
            case ast.BinOp(left, op, right):
                a, b = self._alike(self._value(left), self._value(right), float if type(op) is ast.Div else int)
                if isinstance(op, ast.Pow):
                    a, b = self._alike(a, b, float)
                    return self._emit(f"call double {pointer(c_function('pow') or 0)}({a}, {b})", float)
                return self._emit(f"{'f' * (a.kind is float)}{_ARITHMETIC[type(op)]} {a}, {b.text}", a.kind)
            case ast.Compare(left, [order], [right]):
                return self._compare(_ORDER[type(order)], self._value(left), self._value(right))
            case ast.Call(ast.Name("abs" | "sqrt" as name), [operand]):
                return self._emit(f"call double @llvm.{name.replace('abs', 'fabs')}.f64({self._value(operand)})", float)
            case ast.Call(ast.Name("int"), [operand]):
                return self._emit(f"fptosi {self._value(operand)} to i64", int)
            case ast.Call(ast.Name("min" | "max" as name), [left, right]):
                a, b = self._alike(self._value(left), self._value(right))  # as in Python, a NaN stays only if first
                return self._emit(f"select {self._compare('lt' if name == 'min' else 'gt', b, a)}, {b}, {a}", a.kind)
            case ast.Call(ast.Attribute(evaluator, "run"), []):
                place = self._place(evaluator)[0]
                fields = [self._emit(f"getelementptr i64, ptr {place}, i64 {i}", Record) for i in range(3)]
                entry, vector, memory = (self._emit(f"load ptr, {field}", Record) for field in fields)
                return self._emit(f"call void {entry.text}({vector}, {memory})", None)
            case ast.Call(function, operands):
                callee = attrgetter(ast.unparse(function))(inspect.getmodule(self._source.function))
                given = map(self._as, map(self._value, operands), callee.parameters.values())
                call = f"call {_name(callee.returns)} {pointer(callee.address)}({', '.join(map(str, given))})"
                return self._emit(call, callee.returns)
        place, kind, note = self._place(node)
        return self._emit(f"load {_name(kind)}, ptr {place}{note}", kind)
