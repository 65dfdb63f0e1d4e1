import numpy as np
import pandas as pd
import pytest
from scp.ethylene_glycol import EthyleneGlycol
from scp.propylene_glycol import PropyleneGlycol
from scp.water import Water

from frostline import ModelError
from frostline.library import CollectorRating, HeatPumpRating, Liquid, RatedPoint


@pytest.mark.parametrize("name", Liquid.catalogue)
def test_liquids_agree_with_secondary_coolant_props(name):
    kind = PropyleneGlycol if name.startswith("propylene") else EthyleneGlycol
    reference = Water() if name == "water" else kind(int(name[-2:]) / 100)
    liquid = Liquid.named(name)
    assert liquid.T_freeze == pytest.approx(reference.t_min, abs=0.06)
    for quantity in ("density", "specific_heat", "conductivity"):
        assert getattr(liquid, quantity) == pytest.approx(getattr(reference, quantity)(20), rel=0.002)
    assert liquid.prandtl(20) == pytest.approx(reference.prandtl(20), rel=0.005)
    for T in np.linspace(max(reference.t_min, -20) + 0.5, 90, 12):
        assert liquid.viscosity_at(T) == pytest.approx(reference.viscosity(T), rel=0.06)
        assert liquid.specific_heat == pytest.approx(reference.specific_heat(T), rel=0.1)


def test_the_collectors_are_those_of_the_srcc_table(reference_data):
    table = pd.read_csv(reference_data / "equipment/srcc-collectors.csv")
    names = ["solahart_kf", "fivestar_pty95", "amk_owr20", "diyi_c01_30"]
    for name, (_, row) in zip(names, table.iterrows(), strict=True):
        rating = CollectorRating.named(name)
        assert rating.a1 / rating.eta0 == pytest.approx(-row["slope_W_m2K"] / row["intercept"])
        assert rating.modifiers == pytest.approx(row.filter(like="iam_").to_numpy(float))
        assert rating.tubular == (row["type"] == "evacuated tube")


def test_a_loss_ratio_keeps_its_ratio():
    rating = CollectorRating.from_loss_ratio(4.4, tau_alpha=0.75)
    assert (rating.eta0, rating.a1) == pytest.approx((0.75, 3.3))


def test_a_datasheet_is_entered_as_tuples_with_units():
    assert HeatPumpRating("brine", [(0, 35, "8.8 kW", 4.8)]).points == (RatedPoint(0, 35, 8800, 4.8),)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: HeatPumpRating("brine", [(0, 35, 8.8, 4.8)]), "RatedPoint.Q"),
        (lambda: HeatPumpRating("brine", []), "full load"),
        (lambda: HeatPumpRating("soil", [(0, 35, 8800, 4.8)]), "not a choice"),
        (lambda: CollectorRating(78, 3.7), "eta0"),
        (lambda: CollectorRating.from_srcc(0.7, -4, test_flow=0), "test_flow"),
    ],
)
def test_a_misread_datasheet_is_refused(make, message):
    with pytest.raises(ModelError, match=message):
        make()
