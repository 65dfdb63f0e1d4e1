"""The generator of the component reference."""

import re
import runpy
from pathlib import Path

import pytest

from frostline import Component, components

GENERATOR = runpy.run_path(str(Path(__file__).parents[1] / "docs" / "generate_reference.py"))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("reference")
    assert GENERATOR["main"](["--out", str(out)]) == 0
    return out


def test_every_component_has_a_page_with_its_parameters_and_equations(folder):
    names = [name for name, cls in vars(components).items() if isinstance(cls, type) and issubclass(cls, Component)]
    assert {"Duct", "IceWall", "Zone"} <= set(names)
    assert all("## Equations" in (folder / f"{name}.md").read_text(encoding="utf-8") for name in names)
    page = (folder / "Capacitor.md").read_text(encoding="utf-8")
    assert "| `C` | J/K | required | > 0 |" in page and "C*der(T) = port.Q" in page


def test_every_link_leads_to_a_page_and_a_heading(folder):
    texts = {path.name: path.read_text(encoding="utf-8") for path in folder.iterdir()}
    links = {link for text in texts.values() for link in re.findall(r"\]\((\w+\.md)#?(\w*)\)", text)}
    assert len(links) > 50
    for name, anchor in links:
        assert name in texts and (not anchor or f"\n## {anchor}\n" in texts[name].lower())


def test_the_check_names_an_edited_page_and_writes_nothing(folder, capsys):
    page = folder / "Zone.md"
    original = page.read_bytes()
    page.write_bytes(b"edited")
    try:
        assert GENERATOR["main"](["--out", str(folder), "--check"]) == 1
        assert "Out of date: Zone.md." in capsys.readouterr().err
        assert page.read_bytes() == b"edited"
    finally:
        page.write_bytes(original)
