"""Where the coefficients of the weather and of each input lie in the workspace."""

from frostline.compiler.scalar.model import ScalarModel

WEATHER_TERMS, INPUT_TERMS = 4, 2


def layout(model: ScalarModel) -> list[tuple[list[int], int]]:
    """The slots on each track, and the number of coefficients that each of them has."""
    inputs = [([int(model.named[name])], INPUT_TERMS) for name in model.inputs]
    return ([([signal.slot for signal in model.weather], WEATHER_TERMS)] if model.weather else []) + inputs
