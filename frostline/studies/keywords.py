"""What a system's keywords stand for, found by following each to the parameter that it is passed to."""

import inspect
import math
import warnings
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from frostline.language import Angle, anatomy


class Meaning(NamedTuple):
    parameter: str
    unit: str
    doc: str


def meanings(build: Callable[..., Any], keywords: Mapping[str, Any]) -> dict[str, Meaning]:
    """A keyword that is no number, or that is worked into another value on its way, is left out."""
    # Values that nothing else in the network will have by chance.
    markers = {
        name: (value or 0.01) * (0.98765 - 1e-4 * i)
        for i, (name, value) in enumerate(keywords.items())
        if isinstance(value, int | float) and not isinstance(value, bool)
    }
    counts = [name for name, argument in inspect.signature(build).parameters.items() if argument.annotation is int]
    markers = {name: marker for name, marker in markers.items() if name not in counts}
    # Building takes time, so all go at once, and then alone those that another may have hidden.
    found = _followed(build, keywords, markers) if len(markers) > 1 else {}
    for name in markers.keys() - found.keys():
        found |= _followed(build, keywords, {name: markers[name]})
    if 0 < len(found) < len(markers):  # one that leads nowhere may have diverted another
        found |= _followed(build, keywords, {name: markers[name] for name in found})
    return found


def _followed(build: Callable[..., Any], keywords: Mapping[str, Any], markers: dict[str, float]) -> dict[str, Meaning]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            components = build(**{**keywords, **markers}).components.values()
            settings = [(c.path, key, *setting) for c in components for key, setting in anatomy.settings(c).items()]
    except Exception:  # a count, or a value at the end of its range
        return {}
    found = {}
    for name, marker in markers.items():
        for path, key, member, given in sorted(settings, key=lambda setting: setting[1] != name):
            angle = isinstance(member, Angle)
            if isinstance(given, float) and math.isclose(math.degrees(given) if angle else given, marker):
                found[name] = Meaning(f"{path}.{key}", "deg" if angle else member.unit, member.doc)
                break
    return found
