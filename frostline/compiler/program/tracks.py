"""Where the coefficients of the weather, of each input and of each delay lie in the workspace."""

from frostline.compiler.scalar.model import ScalarModel

WEATHER_TERMS, INPUT_TERMS, DELAY_TERMS = 4, 2, 8


def layout(model: ScalarModel) -> list[tuple[list[int], int]]:
    """The slots on each track, and the number of coefficients that each of them has."""
    inputs = [([int(model.named[name])], INPUT_TERMS) for name in model.inputs]
    inputs += [([delay.slot], DELAY_TERMS) for delay in model.delays]
    return ([([signal.slot for signal in model.weather], WEATHER_TERMS)] if model.weather else []) + inputs
