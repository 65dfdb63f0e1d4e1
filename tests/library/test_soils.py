"""The soil record and its catalogue."""

import pytest

from frostline import ModelError
from frostline.library import Soil


@pytest.mark.parametrize(
    ("name", "diffusivity"),
    [("chernozem", 1.3e-7), ("dry_sand", 2.78e-7), ("marl", 5.5e-7), ("clayey_limestone", 9e-7)],
)
def test_the_odesa_soils_have_the_studys_diffusivity(name, diffusivity):
    assert Soil.named(name).diffusivity == pytest.approx(diffusivity, rel=2e-3)


def test_soil_that_is_all_water_freezes_to_ice():
    water = Soil(0.57, 4.186e6, 1)
    assert (water.frozen_conductivity, water.frozen_heat_capacity) == pytest.approx((2.2, 2.1e6))


@pytest.mark.parametrize("values", [(1.4, 1900, 0.15), (1.4, 1.9e6, 15), (0, 1.9e6, 0.15)])
def test_kilojoules_percentages_and_zero_are_refused(values):
    with pytest.raises(ModelError, match=r"Soil\.\w+: It must be"):
        Soil(*values)
