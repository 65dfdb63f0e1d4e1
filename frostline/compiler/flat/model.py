"""The solver's input: a network flattened to named quantities and SymPy statements."""

from dataclasses import dataclass, field
from typing import NamedTuple

from frostline.language.members import Value
from frostline.language.parameters import Parameter
from frostline.language.statements import Start, Statement
from frostline.language.symbols import Expr, Shape

DECLARED, STATED, GIVEN = range(3)  # the ranks of a start. That of a port's variable is below all.


@dataclass(frozen=True)
class Quantity:
    """A member of a component or of a port. `value` is what a parameter or an input was given."""

    name: str
    role: str  # "parameter", "input", "variable", "switch" or "port"
    unit: str
    shape: Shape = ()
    doc: str = ""
    value: Value = None
    declaration: Parameter | None = None
    nominal: Expr | None = None
    meter: bool = False
    error_scale: Expr | None = None  # what the solver weighs it by: its own, or else its nominal
    listed: bool = True  # whether a result names it
    plausible: tuple[float, ...] | None = None  # of a variable, or of the one that an input follows


class Stated(NamedTuple):
    """A statement and whose it is. `connection` describes the connection that implies it, if one does."""

    owner: str
    statement: Statement
    connection: str = ""
    joins: bool = False  # whether it ties two things together; an unconnected port's equations do not

    def __str__(self) -> str:
        where = self.connection or f"{self.owner}, {self.statement.source}"
        text = repr(self.statement)
        return f"{text if len(text) < 240 else text[:240] + ' ...'}   [{where}]"


class RankedStart(NamedTuple):
    """Where starts compete, the higher rank wins."""

    rank: int
    owner: str
    start: Start


class Account(NamedTuple):
    """One term of a component's balance: "stored", "ports", or the name of an exchange."""

    component: str
    conserved: str  # "energy" or "water"
    term: str


@dataclass(frozen=True)
class FlatModel:
    name: str
    quantities: dict[str, Quantity]
    statements: list[Stated]
    starts: list[RankedStart]
    initial: dict[str, Value]  # starts that the user gave as keywords
    accounts: dict[Account, list[Expr]]
    notes: list[str] = field(default_factory=list)  # what is doubtful, though it can be run
