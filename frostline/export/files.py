"""From a network's wiring to a Modelica model or an FMU on disk."""

import re
import tempfile
import zipfile
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from xml.etree import ElementTree

from frostline.errors import ModelError, UnknownName, suggest
from frostline.export import openmodelica
from frostline.export.modelica import Modelica
from frostline.export.numbers import Numbers
from frostline.language import Schedule
from frostline.language.members import Value
from frostline.language.wiring import Wiring
from frostline.model.stages import Compiled
from frostline.results.atomic import staged
from frostline.weather import Weather


def exported(
    name: str,
    wiring: Wiring,
    weather: Weather | None,
    start: object,
    duration: object,
    parameters: Mapping[str, Value] | None = None,
    inputs: Iterable[object] = (),
    outputs: Iterable[object] = (),
) -> Modelica:
    values = {str(key): value for key, value in (parameters or {}).items()}
    numbers = Numbers(Compiled(name, wiring, values), weather, start, duration)
    driven, shown = _checked(inputs, numbers, "input"), _checked(outputs, numbers, "output")
    if both := set(driven) & set(shown):
        raise ModelError(f"{both.pop()} cannot be both an input and an output.")
    if driven:
        # As schedules, the compiler checks that they may change in time, and cuts whatever fed them.
        first = {each: numbers.at_start[int(numbers.compiled.scalar.named[each])] for each in driven}
        values |= {
            each: Schedule.daily({0: f"{x!r} {numbers.compiled.flat.quantities[each].unit}"})
            for each, x in first.items()
        }
        numbers = Numbers(Compiled(name, wiring, values), weather, start, numbers.period.duration)
    return Modelica(numbers, driven, shown)


def _checked(given: Iterable[object], numbers: Numbers, role: str) -> list[str]:
    compiled = numbers.compiled
    quantities = compiled.flat.quantities
    chosen = [compiled.renamed.get(str(each), str(each)) for each in ([given] if isinstance(given, str) else given)]
    for name in chosen:
        if name not in quantities:
            raise UnknownName(f"The model has no {name!r} to make an {role} of. {suggest(name, quantities)}")
        quantity = quantities[name]
        if role == "input" and (quantity.role != "input" or quantity.shape):
            inputs = (each for each, other in quantities.items() if other.role == "input" and not other.shape)
            raise ModelError(f"{name} is no Input of one value, so it cannot be driven. {suggest(name, inputs)}")
        if role == "output" and quantity.value is not None and name not in compiled.scalar.inputs:
            raise ModelError(f"{name} is constant, so it is a parameter of the FMU and no output.")
    return list(dict.fromkeys(chosen))


def build_fmu(model: Modelica, path: str | PathLike[str]) -> Path:
    path = Path(path)
    if path.suffix != ".fmu":
        raise ModelError(f"An FMU's file name ends in .fmu; got {path.name!r}.")
    with tempfile.TemporaryDirectory() as work:
        script = f"""loadFile("{model.write(Path(work)).name}");
            buildModelFMU({model.title}, version="2.0", fmuType="me", platforms={{"static"}});
            getErrorString();"""
        built = openmodelica.run(script, Path(work), f"{model.title}.fmu")
        with staged(path.parent) as stage:
            _redescribed(built, stage / path.name, model.restored)
    return path


def _redescribed(source: Path, target: Path, names: Mapping[str, str]) -> None:
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as new:
        for entry in old.infolist():
            content = old.read(entry)
            if entry.filename == "modelDescription.xml":
                description = ElementTree.fromstring(content)
                _rename(description, names)
                _list_outputs(description)
                content = ElementTree.tostring(description, encoding="UTF-8", xml_declaration=True)
            new.writestr(entry, content)


def _rename(description: ElementTree.Element, names: Mapping[str, str]) -> None:
    """Modelica does not allow every name, nor a dot in that of an input or an output. Give them ours again."""
    for variable in description.iter("ScalarVariable"):
        base, bracket, rest = variable.attrib["name"].partition("[")
        if (ours := names.get(base)) and ours.isprintable() and not ours.endswith(" as given"):
            variable.set("name", ours + bracket + rest)
            if not all(re.fullmatch(r"[A-Za-z_]\w*(\[\d+\])?", part, re.ASCII) for part in ours.split(".")):
                description.set("variableNamingConvention", "flat")


def _list_outputs(description: ElementTree.Element) -> None:
    """OpenModelica leaves discrete outputs out of the model's structure, which makes the FMU invalid."""
    variables = enumerate(description.iter("ScalarVariable"), 1)
    outputs = {index: each for index, each in variables if each.get("causality") == "output"}
    calculated = [index for index, each in outputs.items() if each.get("initial") != "exact"]
    for structure in description.iter("ModelStructure"):
        for tag, place, due in (("Outputs", 0, list(outputs)), ("InitialUnknowns", len(structure) + 1, calculated)):
            if (section := structure.find(tag)) is None:
                if not due:
                    continue
                structure.insert(place, section := ElementTree.Element(tag))
            unknowns = {index: ElementTree.Element("Unknown", index=str(index)) for index in due}
            unknowns |= {int(each.attrib["index"]): each for each in section}
            section[:] = [unknowns[index] for index in sorted(unknowns)]
