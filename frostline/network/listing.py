"""A network's equations for reading: plain text, or mathematics in a notebook."""

import re
from collections.abc import Callable, Iterator

import sympy
from sympy.printing.latex import LatexPrinter, greek_letters_set
from sympy.printing.printer import Printer
from sympy.printing.str import StrPrinter

from frostline.compiler.flat.model import FlatModel
from frostline.language import Eq, Exchange, Statement, Stored, When
from frostline.language.statements import Check


class _Text(StrPrinter):
    def __init__(self, owner: str) -> None:
        super().__init__()
        self.prefix = f"{owner}."

    def _print_Symbol(self, symbol: sympy.Symbol) -> str:
        name = symbol.name.removeprefix(self.prefix)
        return f"({name})" if re.match(r"[-\d]\S* ", name) else name  # a number with its unit

    def _as_ordered_terms(self, expr: sympy.Expr, order: str | None = None) -> list[sympy.Expr]:
        """`a - b`, where SymPy would print `-b + a`."""
        return sorted(expr.as_ordered_terms(), key=lambda term: term.could_extract_minus_sign())

    def _print_Float(self, number: sympy.Float) -> str:
        return f"{float(number):.6g}"


class _Latex(LatexPrinter):
    def __init__(self, owner: str) -> None:
        super().__init__({"mul_symbol": r"\,"})
        self.prefix = f"{owner}."

    def _print_Symbol(self, symbol: sympy.Symbol, style: str = "") -> str:
        name, bracket, subscript = symbol.name.removeprefix(self.prefix).partition("[")
        head, _, tail = name.partition("_")
        if not re.fullmatch(r"[A-Za-z]\w*", name) or (len(head) > 1 and head not in greek_letters_set):
            return "{" + _words(name + bracket + subscript) + "}"
        letter = head if len(head) == 1 else f"\\{head}"
        return "{" + letter + (f"_{{{_words(tail)}}}" if tail else "") + bracket + subscript + "}"

    def _print_Float(self, number: sympy.Float) -> str:
        mantissa, _, exponent = f"{float(number):.6g}".partition("e")
        return mantissa + (rf" \cdot 10^{{{int(exponent)}}}" if exponent else "")

    def _print_der(self, expr: sympy.Expr, exp: str | None = None) -> str:
        inner = self._print(expr.args[0])
        text = rf"\frac{{d{inner}}}{{dt}}" if expr.args[0].is_Atom else rf"\frac{{d}}{{dt}}\left({inner}\right)"
        return text if exp is None else rf"\left({text}\right)^{{{exp}}}"


def _words(text: str) -> str:
    return r"\mathrm{" + re.sub(r"([_%&#${} ])", r"\\\1", re.sub(r"[\\^~<>]", " ", text)) + "}"


def _line(statement: Statement, show: Callable[[sympy.Basic], str], words: Callable[[str], str]) -> str:
    match statement:
        case Eq():
            return f"{show(statement.lhs)} = {show(statement.rhs)}"
        case When():
            changes = (f"{show(target)} := {show(value)}" for target, value in statement.changes.items())
            return f"{words('when ')}{show(statement.condition)}{words(': ')}{words(', ').join(changes)}"
        case Check():
            return words(f"{type(statement).__name__.lower()} ") + show(statement.condition)
    assert isinstance(statement, Stored | Exchange)
    label = "stored" if isinstance(statement, Stored) else f"from {statement.name}"
    amounts = {"energy": statement.energy, "water": statement.water}
    return words("; ").join(words(f"{k} {label}: ") + show(v) for k, v in amounts.items() if v != 0)


class Equations:
    """Print it, or leave it as the last line of a notebook cell. Iterating gives the lines."""

    def __init__(self, flat: FlatModel, classes: dict[str, str], only: str | None) -> None:
        chosen = [path for path in classes if only is None or f"{path}.".startswith(f"{only}.")]
        self._titles = {path: f"{path} ({classes[path]})" for path in chosen} | {"": "connections"}
        self._groups: dict[str, list[Statement]] = {path: [] for path in self._titles}
        for stated in flat.statements:
            if not stated.connection and stated.owner in self._groups:
                self._groups[stated.owner].append(stated.statement)
            elif only is None and isinstance(stated.statement, Eq):
                self._groups[""].append(stated.statement)

    def _lines(self, printer: Printer, words: Callable[[str], str]) -> Iterator[tuple[str, list[str]]]:
        for owner, statements in self._groups.items():
            if lines := [line for s in statements if (line := _line(s, printer(owner).doprint, words))]:
                yield self._titles[owner], lines

    def __iter__(self) -> Iterator[str]:
        return iter(str(self).splitlines())

    def __repr__(self) -> str:
        return "\n\n".join("\n  ".join([title, *lines]) for title, lines in self._lines(_Text, str))

    def _repr_latex_(self) -> str:
        rows = []
        for title, lines in self._lines(_Latex, _words):
            rows += [_words(title).replace("mathrm", "mathbf"), *(rf"\quad {line}" for line in lines)]
        return r"$$\begin{array}{l}" + r" \\[4pt] ".join(rf"\displaystyle {row}" for row in rows) + r"\end{array}$$"
