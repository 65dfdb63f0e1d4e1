"""What a system's keywords stand for: the unit and the meaning of the parameters that they are declared to set."""

from collections.abc import Mapping
from typing import NamedTuple

from frostline.errors import UnknownName, suggest
from frostline.language import Angle, Parameter, anatomy
from frostline.network import Model, Network
from frostline.network.network import wiring_of


class Meaning(NamedTuple):
    parameter: str
    unit: str
    doc: str


def meanings(stands_for: Mapping[str, str], network: Network | Model) -> dict[str, Meaning]:
    """By keyword. One whose component this variant of the system lacks is left out."""
    components = wiring_of(network).parts
    found = {}
    for keyword, path in stands_for.items():
        if (top := components.get(path.partition(".")[0])) is None:
            continue
        known: dict[str, Parameter] = {}
        for part in anatomy.walk(top):
            settings = anatomy.settings(part)
            names = {name: name for name in settings} | anatomy.short_names(part)
            known |= {f"{part.path}.{name}": settings[full][0] for name, full in names.items()}
        if path not in known:
            raise UnknownName(
                f"The keyword {keyword!r} stands for {path!r}, which is no parameter. {suggest(path, known)}"
            )
        member = known[path]
        found[keyword] = Meaning(path, "deg" if isinstance(member, Angle) else member.unit, member.doc)
    return found
