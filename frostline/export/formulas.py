"""The package of functions that the exported equations call: the model's formulas and tables."""

from frostline.export import names
from frostline.export.expressions import Printer
from frostline.language.lookup import Table, TableName
from frostline.language.symbols import Atom, Expr

_HELPERS = {
    "erf": """function erf
  input Real x;
  output Real y;
external "C" y = erf(x) annotation(Include = "#include <math.h>");
  annotation(derivative = erf_rate);
end erf;

function erf_rate
  input Real x;
  input Real rate;
  output Real y = 2/sqrt(pi)*exp(-x^2)*rate;
end erf_rate;""",
    "undefined": """function undefined "Where no case of a Piecewise holds"
  input Real x;
  output Real y = x;
algorithm
  assert(false, "No case of a Piecewise holds.");
end undefined;""",
    "weight": """function weight "Of the point k of a table's axis, in linear interpolation at x"
  input Real x;
  input Real points[:];
  input Integer k;
  input Boolean extend;
  output Real y;
protected
  Integer n = size(points, 1);
  Integer i = 1;
algorithm
  for j in 2:n - 1 loop
    i := if x > points[j] then j else i;
  end for;
  y := ((if extend then x else min(max(x, points[1]), points[n])) - points[i])/(points[i + 1] - points[i]);
  y := if k == i then 1 - y elseif k == i + 1 then y else 0;
end weight;""",
}


class Formulas:
    """Collects each function as it is first called."""

    def __init__(self) -> None:
        self._scope = names.Scope(outermost=True)
        self._names: dict[Atom | str, str] = {}
        self._texts: list[str] = []
        for taken in ("pi", "erf_rate", *_HELPERS):
            self._scope.fresh(taken)

    def named(self, function: Atom | str) -> str:
        if function not in self._names:
            if isinstance(function, str):
                self._names[function], text = function, _HELPERS[function]
            else:
                name = self._names[function] = self._scope.fresh(function.base)
                is_table = isinstance(function, TableName)
                text = self._table(name, function.table) if is_table else self._formula(name, function)
            self._texts.append(text)
        return f"Formulas.{self._names[function]}"

    def lines(self) -> list[str]:
        body = "\n\n".join(["constant Real pi = 3.141592653589793;", *self._texts])
        return ["package Formulas", *(f"  {line}".rstrip() for line in body.split("\n")), "end Formulas;"]

    def _formula(self, name: str, function: Atom) -> str:
        formula, inside = function.formula, _Inside(self, function.placeholders)
        about = " ".join((formula.__doc__ or "").split("\n\n")[0].split())
        lines = [f"function {name} {names.string(about)}" if about else f"function {name}"]
        for placeholder, unit in zip(function.placeholders, formula.argument_units.values(), strict=True):
            lines.append(f"  input Real {inside.name(placeholder)} {names.string(unit)};")
        # Its coefficients are bare numbers, so its units are descriptions, which no tool checks.
        lines.append(f"  output Real {inside.result} {names.string(formula.unit)};")
        value = Printer(inside, events="all").value(function.body)
        return "\n".join([*lines, "algorithm", f"  {inside.result} := {value};", f"end {name};"])

    def _table(self, name: str, table: Table) -> str:
        weight, axes = self.named("weight"), dict(zip("xy", table.axes, strict=False))
        lines = [f"function {name} {names.string(table.name)}", *(f"  input Real {x};" for x in axes)]
        lines += [f"  output Real value {names.string(table.unit)};", "protected"]
        lines += [f"  constant Real {x}s[:] = {names.array(points)};" for x, points in axes.items()]
        lines += [f"  constant Real values[{', '.join(':' * len(axes))}] = {names.array(table.values)};", "algorithm"]
        for x, points in axes.items() if table.outside in ("warn", "stop") else ():
            noise, level = 1e-6 * (points[-1] - points[0]), "warning" if table.outside == "warn" else "error"
            inside = f"{x} >= {names.number(points[0] - noise)} and {x} <= {names.number(points[-1] + noise)}"
            message = names.string(f"{table.name} is read outside its range.")
            lines.append(f"  assert({inside}, {message}, AssertionLevel.{level});")
        weights = "*".join(f"{weight}({x}, {x}s, k{x}, {str(table.outside == 'extend').lower()})" for x in axes)
        ranges = ", ".join(f"k{x} in 1:{len(points)}" for x, points in axes.items())
        lines += ["  value := 0;", f"  for {ranges} loop"]
        lines += [f"    value := value + values[{', '.join(f'k{x}' for x in axes)}]*{weights};", "  end for;"]
        return "\n".join([*lines, f"end {name};"])


class _Inside:
    """What a formula's body can see."""

    def __init__(self, formulas: Formulas, placeholders: list[Expr]) -> None:
        scope = names.Scope(outermost=True)
        self._names = {placeholder: scope.fresh(placeholder.base) for placeholder in placeholders}
        self._formulas, self.result = formulas, scope.fresh("value")

    def function(self, name: Atom | str) -> str:
        return self._formulas.named(name)

    def name(self, atom: Atom) -> str:
        return self._names[atom]

    def is_timed(self, expr: Expr) -> bool:
        return False
