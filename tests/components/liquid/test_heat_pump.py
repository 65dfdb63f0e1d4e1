import pytest

from frostline import FrostlineWarning, ModelError
from frostline.components import AirSink, AirSource, HeatPump, seasonal_performance
from frostline.library import HeatPumpRating

CP = 4186
BRINE = HeatPumpRating("brine", [(0, 35, 8800, 4.8), (0, 55, 8100, 3.0), (10, 35, 11000, 6.0)], standby=0)


@pytest.fixture
def rig(net, feed):
    """Builds a heat pump. By default its water arrives at 35 °C, in such plenty that it runs flat out."""

    def build(T_source=0, source_flow=5, humidity=0, water=(200, 35), **options):
        hp = net.add(HeatPump("hp", **{"rating": BRINE, "T_set": 60} | options))
        feed(hp.load, m_flow=water[0], T=water[1])
        if hp.rating.source == "brine":
            feed(hp.source, m_flow=source_flow, T=T_source, fluid="ethylene_glycol_50")
        else:
            air = net.add(AirSource("air", m_flow=source_flow, T=T_source, humidity_ratio=humidity))
            net.chain(air, hp.source, net.add(AirSink("exhaust")))
        return net.compile()

    return build


def steady(model, **parameters):
    result = model.simulate(duration="2 h", parameters=parameters)
    return lambda name: result[f"hp.{name}"].iloc[-1]


def test_a_datasheet_comes_back(rig):
    model = rig()
    for T_source, T_load, Q, COP in (0, 35, 8800, 4.8), (0, 55, 8100, 3.0), (10, 35, 11000, 6.0):
        hp = steady(model, **{"source_feed.T": T_source, "load_feed.T": T_load})
        assert (hp("load.Q"), hp("Q") / hp("electricity")) == pytest.approx((Q, COP), rel=0.002)
        assert hp("source.Q") == pytest.approx(-Q * (1 - 1 / COP), rel=0.002)


def test_size_scales_the_heat_and_not_the_cop(rig):
    hp = steady(rig(size="4 kW"))
    assert (hp("Q"), hp("COP")) == pytest.approx((4000, 4.8), rel=0.002)


def test_at_part_load_it_holds_the_water_and_pays_for_cycling(rig):
    hp = steady(rig(water=(2200 / (5 * CP), 30), T_set=35, band=0.01))
    assert hp("load.T_out") == pytest.approx(35, abs=0.005)
    assert hp("COP") == pytest.approx(4.8 * (1 - 0.1 * 0.75), rel=0.002)


def test_a_starved_source_counts_as_colder(rig):
    hp = steady(rig(T_source=10, source_flow=6967 / (13 * 3312)))
    assert (hp("source.T_out"), hp("COP")) == pytest.approx((-3, 4.8), abs=0.02)


def test_a_source_beyond_the_rating_counts_as_its_limit_and_warns(rig):
    model = rig(T_source=60, rating=BRINE.replace(T_source_max=10))
    with pytest.warns(FrostlineWarning, match="60 °C, above the limit of 10 °C"):
        hp = steady(model)
    assert (hp("Q"), hp("COP")) == pytest.approx((11000, 6.0), rel=0.002)
    assert HeatPumpRating("brine", [(45, 70, 9000, 5)]).T_source_max == 45


def test_with_no_source_flow_the_backup_takes_over(rig):
    model = rig(source_flow=0, backup_power=3000)
    with pytest.warns(FrostlineWarning, match="compressor cuts out"):
        hp = steady(model)
    assert (hp("Q"), hp("electricity")) == pytest.approx((3000, 3000), rel=0.002)
    assert hp("source.T_out") > -15.01


def test_with_no_water_flow_it_stops_at_its_set_point(rig):
    hp = steady(rig(water=(0, 35), backup_power=3000))
    assert hp("load.T_out") == pytest.approx(60.5, abs=0.1)


def test_a_set_point_beyond_the_compressor_warns(rig):
    model = rig(water=(0.01, 50), T_set=80)
    with pytest.warns(FrostlineWarning, match="Lower T_set"):
        assert 65 < steady(model)("load.T_out") < 67


def test_damp_air_near_freezing_costs_most_defrosting(rig):
    model = rig(rating="air_water", T_source=2, humidity=0.00366)
    rated = steady(model)
    assert (rated("Q"), rated("COP")) == pytest.approx((9400, 3.6), rel=0.005)
    # The rule gives a coil at −6.95 °C, which holds 2.09 g/kg.
    assert rated("defrost") == pytest.approx(1 / (1 + 0.01446 / 0.00157), rel=0.02)
    assert steady(model, **{"air.humidity_ratio": 0.0043})("COP") < 3.55
    assert steady(model, **{"air.humidity_ratio": 0.001})("defrost") == 0
    assert steady(model, **{"air.T": 12, "air.humidity_ratio": 0.008})("defrost") == 0


def test_energy_and_water_balance_with_a_wet_coil(rig):
    model = rig(rating="air_water", T_source=7, humidity=0.006, source_flow=0.8, casing_loss=0.05, water=(0.5, 30))
    result = model.simulate(duration="6 h", balance=True)
    assert result["hp.source.condensate"].iloc[-1] > 1e-4
    assert result.closure(reference=result.energy("hp.Q"))
    assert result.closure("water")
    assert seasonal_performance(result, "hp") == pytest.approx(result["hp.COP"].iloc[-1], rel=0.01)


@pytest.mark.parametrize(
    ("points", "message"),
    [([(0, 35, 8800, 8.5)], "beyond any real"), ([(0, 35, 8800, 4.8), (0, 35, 8000, 4.5)], "two points")],
)
def test_an_impossible_datasheet_is_refused(rig, points, message):
    with pytest.raises(ModelError, match=message):
        steady(rig(rating=HeatPumpRating("brine", points)))
