"""No package reaches into another, and the built-in components and systems use only what a user has."""

import ast
import importlib
from pathlib import Path

import pytest

import frostline
from frostline import Component, Port, components, library
from frostline.components import kit

PACKAGE = Path(frostline.__file__).parent
PUBLIC = {*frostline.__all__, *components.__all__, *kit.__all__, *library.__all__}
# NamedTuple's public methods, and what the standard library, SymPy and SciPy offer under such names only.
FOREIGN = {"_replace", "_asdict", "_fields", "_make", "_getframe", "_exit", "_print"}


def is_private(name):
    return name.startswith("_") and not name.endswith("__")


def package_of(module):
    """Each subject of the components counts as a package, and so does the kit."""
    parts = module.split(".")
    return ".".join(parts[: 3 if parts[1:2] == ["components"] else 2])


def sources():
    """The syntax tree of each module. A package's __init__ goes by the package's name."""
    paths = {path: path.relative_to(PACKAGE.parent).with_suffix("").parts for path in sorted(PACKAGE.rglob("*.py"))}
    names = {path: ".".join(parts).removesuffix(".__init__") for path, parts in paths.items()}
    return {name: ast.parse(path.read_text(encoding="utf-8")) for path, name in names.items()}


def imported(tree):
    """The dotted name of all that a module imports from Frostline."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            yield from (prefix + alias.name for alias in node.names if (prefix + alias.name).startswith("frostline."))


def trespasses(trees):
    """A private name is a package's own if it defines it: as a function, a class, an attribute or a variable."""
    owners = {}
    for module, tree in trees.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.FunctionDef | ast.ClassDef):
                owners.setdefault(node.name, set()).add(package_of(module))
            elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
                owners.setdefault(node.id, set()).add(package_of(module))
            elif isinstance(node, ast.Attribute) and ast.unparse(node.value) in ("self", "cls"):
                owners.setdefault(node.attr, set()).update([package_of(module)] * isinstance(node.ctx, ast.Store))
    for module, tree in trees.items():
        here = package_of(module)
        for name in imported(tree):
            if package_of(name) != here and any(map(is_private, name.split("."))):
                yield f"{module} imports {name}"
        for node in ast.walk(tree):
            name = node.attr if isinstance(node, ast.Attribute) else ""
            if isinstance(node, ast.Call) and ast.unparse(node.func) in ("getattr", "hasattr", "setattr"):
                name = str(getattr(node.args[1], "value", ""))
            if is_private(name) and name not in FOREIGN and owners.get(name) and here not in owners[name]:
                yield f"{module} uses {name} in line {node.lineno}"


@pytest.fixture(scope="module")
def trees():
    return sources()


def test_no_package_uses_a_private_name_of_another(trees):
    assert list(trespasses(trees)) == []


@pytest.mark.parametrize(
    "line",
    [
        "component._settings()",
        "port._wired = True",
        "getattr(model, '_compiled')",
        "from frostline.language.parameters import _structural",
        "from frostline.components.building._ladder import fit",
    ],
)
def test_that_check_sees_each_kind_of_trespass(trees, line):
    few = {name: tree for name, tree in trees.items() if name.startswith(("frostline.language", "frostline.model"))}
    assert [found for found in trespasses(few | {"frostline.cli.new": ast.parse(line)}) if "cli.new" in found]


def test_built_in_components_and_systems_import_only_public_names(trees):
    """Beyond those, a subject has only its own files."""
    for module, tree in trees.items():
        if module.startswith(("frostline.components.", "frostline.systems.")):
            foreign = [name for name in imported(tree) if package_of(name) != package_of(module)]
            assert [name for name in foreign if name.rpartition(".")[2] not in PUBLIC] == [], module


def test_no_base_or_port_is_shared_in_private(trees):
    """What two files of a subject both build on is in the kit, or is a component in its own right."""
    for module, tree in trees.items():
        for name in imported(tree) if module.startswith("frostline.components.") else ():
            home, _, last = name.rpartition(".")
            thing = getattr(importlib.import_module(home), last)
            if isinstance(thing, type) and issubclass(thing, Component | Port):
                assert last in PUBLIC, f"{module} builds on {name}"
