import numpy as np
import pygfunction as gt
import pytest

from frostline.library import u_tube_internal_resistance, u_tube_resistance


@pytest.mark.parametrize("spacing", [0.04, 0.075, 0.11])
@pytest.mark.parametrize(("R_pipe", "k_grout", "k_soil"), [(0.08, 0.7, 3.0), (0.25, 2.0, 1.0), (0.02, 1.5, 1.5)])
def test_the_formulas_are_first_order_multipoles(spacing, R_pipe, k_grout, k_soil):
    legs = [(-spacing / 2, 0), (spacing / 2, 0)]
    R = np.array(gt.pipes.thermal_resistances(legs, 0.016, 0.075, k_soil, k_grout, R_pipe, J=1)[0])
    section = 0.075, 0.016, spacing, R_pipe, k_grout, k_soil
    assert u_tube_resistance(*section) == pytest.approx((R[0, 0] + R[0, 1]) / 2, rel=1e-4)
    assert u_tube_internal_resistance(*section) == pytest.approx(2 * (R[0, 0] - R[0, 1]), rel=1e-4)
