"""The model's members as a tree of Modelica classes, so that `duct.T_out` keeps its name."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from frostline.export import names
from frostline.language.symbols import Shape


@dataclass
class Declared:
    """`modifier` may name members of other components, so it is written at the outermost level."""

    name: str
    prefix: str
    shape: Shape
    attributes: dict[str, str]
    doc: str
    kind: str = "Real"
    value: str = ""
    modifier: str = ""

    def line(self) -> str:
        size = f"[{', '.join(map(str, self.shape))}]" if self.shape else ""
        each = {key: "each " * (bool(self.shape) and text[0] != "{") for key, text in self.attributes.items()}
        attributes = ", ".join(f"{each[key]}{key} = {text}" for key, text in self.attributes.items())
        words = [self.prefix, self.kind, self.name + size + (attributes and f"({attributes})")]
        words += [self.value and f"= {self.value}", self.doc and names.string(self.doc)]
        return " ".join(filter(None, words)) + ";"


@dataclass
class Node:
    """A component, a port or a record."""

    path: str = ""
    name: str = ""
    doc: str = ""
    scope: names.Scope = field(default_factory=names.Scope)
    members: list[Declared] = field(default_factory=list)
    children: dict[str, "Node"] = field(default_factory=dict)

    def at(self, dotted: str) -> "Node":
        node = self
        for part in filter(None, dotted.split(".")):
            if part not in node.children:
                name = node.scope.fresh(part)
                node.children[part] = Node(f"{node.path}{name}.", name, "" if name == part else part)
            node = node.children[part]
        return node

    def declare(self, name: str, prefix: str, shape: Shape = (), doc: str = "", **attributes: str) -> Declared:
        self.members.append(Declared(self.scope.fresh(name), prefix, shape, attributes, doc))
        return self.members[-1]

    def modifiers(self) -> list[str]:
        own = [member.modifier.format(member.name) for member in self.members if member.modifier]
        inner = {child.name: child.modifiers() for child in self.children.values()}
        return own + [f"{name}({', '.join(found)})" for name, found in inner.items() if found]

    def lines(self, outermost: bool = False) -> Iterator[str]:
        yield from (member.line() for member in self.members)
        for child in self.children.values():
            kind = self.scope.fresh(f"{child.name}_members")
            yield from ("", f"model {kind}") if outermost else (f"model {kind}",)
            yield from (f"  {line}" for line in child.lines())
            yield f"end {kind};"
            modifiers = child.modifiers() if outermost else []
            given = "(" + ",".join(f"\n    {text}" for text in modifiers) + ")" if modifiers else ""
            yield f"{kind} {child.name}{given} {child.doc and names.string(child.doc)}".rstrip() + ";"
