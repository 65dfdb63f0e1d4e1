"""Has mypy check the keywords of your own components. Turn it on with `plugins = ["frostline.mypy_plugin"]`.

Members are plain class attributes, which no type checker takes for keywords by itself. This gives each component
the `__init__` that its members stand for.
"""

from collections.abc import Callable, Iterator

from mypy.nodes import (
    ARG_NAMED_OPT,
    ARG_POS,
    Argument,
    AssignmentStmt,
    CallExpr,
    Expression,
    IndexExpr,
    NameExpr,
    PlaceholderNode,
    RefExpr,
    TypeInfo,
    Var,
)
from mypy.plugin import ClassDefContext, Plugin
from mypy.plugins.common import add_method_to_class
from mypy.types import AnyType, NoneType, TypeOfAny

_COMPONENT, _RECORD = "frostline.language.component.Component", "frostline.language.records.Record"
_KEYWORDS = "frostline.language.members.Member", "frostline.language.members.Renamed"


class Members(Plugin):
    def get_base_class_hook(self, fullname: str) -> Callable[[ClassDefContext], None] | None:
        base = getattr(self.lookup_fully_qualified(fullname), "node", None)
        return _declare if _is_a(base, _COMPONENT, _RECORD) else None


def plugin(version: str) -> type[Plugin]:
    return Members


def _is_a(node: object, *bases: str) -> bool:
    return isinstance(node, TypeInfo) and any(map(node.has_base, bases))


def _declare(context: ClassDefContext) -> None:
    info = context.cls.info
    info.metadata["frostline"] = {"keywords": list(_own_keywords(context))}  # it lasts in mypy's cache
    written = (base.names.get("__init__") for base in info.mro if not base.fullname.startswith("frostline."))
    if not info.has_base(_COMPONENT) or any(
        init and not init.plugin_generated and init.fullname != "builtins.object.__init__" for init in written
    ):
        return
    if "__init__" in info.names and not info.names["__init__"].plugin_generated:
        return
    text, value = context.api.named_type("builtins.str"), AnyType(TypeOfAny.explicit)
    arguments = [Argument(Var("name", text), text, None, ARG_POS, pos_only=True)]
    arguments += [Argument(Var(name, value), value, None, ARG_NAMED_OPT) for name in _keywords(info) if name != "name"]
    add_method_to_class(context.api, context.cls, "__init__", arguments, NoneType())


def _keywords(info: TypeInfo) -> list[str]:
    names = (name for base in reversed(info.mro) for name in base.metadata.get("frostline", {}).get("keywords", ()))
    return list(dict.fromkeys(names))


def _own_keywords(context: ClassDefContext) -> Iterator[str]:
    """The members in the class's body and in those of its plain mixins, and the numbers of their records."""
    for statement in context.cls.defs.body:
        if isinstance(statement, AssignmentStmt) and isinstance(target := statement.lvalues[0], NameExpr):
            call = statement.rvalue
            if isinstance(call, CallExpr) and _may_be_a_member(_named(call.callee, context)):
                yield target.name
                if call.args and isinstance(record := _named(call.args[0], context), TypeInfo):
                    yield from _keywords(record)
            elif isinstance(call, RefExpr):  # such as `length = Duct.length`
                yield target.name
    for base in context.cls.info.mro[1:]:
        if not _is_a(base, _COMPONENT, _RECORD):
            yield from (name for name, entry in base.names.items() if isinstance(entry.node, Var) and name[0] != "_")


def _may_be_a_member(maker: object) -> bool:
    """A function of the user's may return one too."""
    return _is_a(maker, *_KEYWORDS) or not isinstance(maker, TypeInfo)


def _named(expression: Expression, context: ClassDefContext) -> object:
    """What a name stands for; for `list[Layer]`, what is in the brackets."""
    expression = expression.index if isinstance(expression, IndexExpr) else expression
    node = expression.node if isinstance(expression, RefExpr) else None
    if isinstance(node, PlaceholderNode) and not context.api.final_iteration:
        context.api.defer()
    return node
