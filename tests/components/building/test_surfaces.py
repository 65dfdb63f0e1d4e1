"""Walls, windows and floors against closed forms."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

from frostline import FrostlineWarning, ModelError, Network, Weather, climate
from frostline.components import Conductor, FixedTemperature, GroundFloor, Wall, Window, Zone
from frostline.library import Glazing, Layer, Material, Pane, Soil

SIGMA = 5.670374e-8
FILMS = {"h_inside": 1 / 0.13, "h_outside": 25}


def room_with(*surfaces, T=20, **zone):
    """A room held at T, whose loss is `-hold.port.Q`."""
    net = Network("room")
    room = net.add(Zone("room", air_changes=0, T_outdoor=0, **zone))
    net.connect(room.port, net.add(FixedTemperature("hold", T=T)).port)
    net.connect(room.surfaces, *(net.add(surface).inside for surface in surfaces))
    return net


def test_a_wall_starts_and_stays_at_its_u_value():
    layers = [Layer(Material(0.04, 20, 1400), 0.1), Layer(Material(0.8, 1800, 900), 0.24)]
    result = room_with(Wall("wall", area=10, layers=layers, T_outdoor=-10, **FILMS)).simulate(duration="2 d")
    assert result["wall.Q"].to_numpy() == pytest.approx(10 * 30 / (0.04 + 2.5 + 0.3 + 0.13), rel=1e-4)


def test_a_daily_wave_crosses_a_wall_as_the_exact_solution_says():
    k, C, d, omega = 0.8, 1.6e6, 0.25, 2 * np.pi / 86400
    depth = d * np.sqrt(1j * omega * C / k)
    slab = np.array(
        [[np.cosh(depth), d / k * np.sinh(depth) / depth], [k / d * depth * np.sinh(depth), np.cosh(depth)]]
    )
    exact = 10 / (np.array([[1, 0.04], [0, 1]]) @ slab @ np.array([[1, 0.13], [0, 1]]))[0, 1]

    t = np.arange(0, 8 * 86400 + 1, 900)
    wave = pd.Series(20 + 10 * np.cos(omega * t), pd.to_timedelta(t, "s"))
    wall = Wall("wall", area=1, layers=[Layer(Material(k, C / 1000, 1000), d)], T_outdoor=wave, **FILMS)
    gain = -room_with(wall).simulate(duration="8 d")["wall.Q"].to_numpy()[-24:]
    ours = 2 * np.mean(gain * np.exp(-2j * np.pi * np.arange(1, 25) / 24))
    assert abs(ours - exact) < 0.05 * abs(exact)


def test_a_slab_answers_a_step_on_its_face_as_the_series_solution_says():
    k, C, d = 1.5, 2e6, 0.15
    net = Network("slab")
    layers = [Layer(Material(k, 2000, 1000), d)]
    wall = net.add(Wall("wall", layers=layers, exposure="adiabatic", nodes=7, T=0))
    contact = net.add(Conductor("contact", G=1e6))  # the face cannot both start at 0 °C and be held at 10
    net.connect(wall.inner_face, contact.a)
    net.connect(contact.b, net.add(FixedTemperature("hot", T=10)).port)
    far = net.simulate(duration="12 h")["wall.T_outside"].to_numpy()[2:]
    odd, hours = np.arange(1, 40, 2)[:, None], np.arange(2, 13)
    decay = np.exp(-((odd * np.pi / 2 / d) ** 2) * k / C * 3600 * hours)
    assert far == pytest.approx(10 - 40 / np.pi * (np.sin(odd * np.pi / 2) / odd * decay).sum(axis=0), abs=0.05)


def test_too_few_nodes_give_a_warning():
    wall = Wall("wall", layers=[Layer("brick", 0.5)], nodes=2, T_outdoor=0)
    with pytest.warns(FrostlineWarning, match="Raise the parameter wall.nodes"):
        room_with(wall).simulate(duration="1 h")


def test_changing_a_layer_equals_building_with_it():
    def wall(thickness):
        return room_with(Wall("wall", layers=[Layer("brick", thickness)], T_outdoor=0, T=20))

    changed = wall(0.02).simulate(duration="1 d", parameters={"wall.layers[0].thickness": 0.5})
    assert changed["wall.Q"].to_numpy() == pytest.approx(wall(0.5).simulate(duration="1 d")["wall.Q"].to_numpy())


def test_two_facing_plates_radiate_as_the_closed_form_says():
    plates = [
        Wall(name, area=10, layers=[Layer("steel", 0.002)], exposure="adiabatic", emissivity_inside=emissivity)
        for name, emissivity in (("hot", 0.9), ("cold", 0.3))
    ]
    net = room_with(*plates)
    for plate, T in zip(plates, (60, 0), strict=True):
        net.connect(plate.inner_face, net.add(FixedTemperature(f"{plate.name}_source", T=T)).port)
    exact = 10 * SIGMA * (333.15**4 - 273.15**4) / (1 / 0.9 + 1 / 0.3 - 1)
    assert net.simulate(duration="1 h")["cold.inside.Q_longwave"].iloc[-1] == pytest.approx(exact, rel=1e-3)


def test_a_roof_cools_below_the_air_under_a_clear_sky():
    hours = pd.date_range("2023-01-01 01:00", periods=48, freq="h")
    data = pd.DataFrame({"temp_air": 0.0, "ghi": 0.0, "wind_speed": 0.0, "ghi_infrared": 220.0}, hours)
    night = Weather(data, latitude=85, longitude=0, utc_offset=0)
    net = Network("roof")
    net.add(Wall("roof", tilt=0, layers=[Layer("steel", 0.001)], wind_factor=0, roughness_factor=1))
    exact = brentq(lambda T: 0.9 * (220 - SIGMA * (T + 273.15) ** 4) + 0.76 * (-T) ** (4 / 3), -40, -1)
    assert net.simulate(night)["roof.T_outside"].iloc[-1] == pytest.approx(exact, abs=0.4)


@pytest.mark.parametrize(("glazing", "U"), [("single", 5.75), ("double", 2.85)])
def test_glazing_has_the_u_value_that_makers_declare(glazing, U):
    """EN 673's conditions: 15 K across the glass, at a mean of 10 °C."""
    window = Window("window", area=1, glazing=glazing, T_outdoor=0, **FILMS)
    loss = room_with(window).simulate(duration="12 h")["window.inside.Q"].iloc[-1]
    assert loss / 20 == pytest.approx(U, rel=0.06)


def test_low_e_glazing_has_the_u_value_of_iso_15099():
    """Its gap convects 10 % more than EN 673's, by which makers declare 1.1 to 1.2 W/(m²·K) for this unit."""
    k, density, viscosity, c = 0.01765, 1.652, 2.124e-5, 568  # 90 % argon at 10 °C
    rayleigh = 9.81 / 283 * 15.7 * 0.016**3 * density**2 * c / (viscosity * k)
    convection = (1 + 1.76e-10 * rayleigh**2.2985) * k / 0.016
    radiation = 4 * SIGMA * 282.2**3 / (1 / 0.84 + 1 / 0.04 - 1)
    window = Window("window", area=1, glazing="double_low_e", T_outdoor=0, **FILMS)
    loss = room_with(window).simulate(duration="12 h")["window.inside.Q"].iloc[-1]
    assert loss / 20 == pytest.approx(1 / (0.17 + 0.008 + 1 / (convection + radiation)), rel=0.03)


def test_a_window_given_by_its_u_value_has_it():
    window = Window("window", area=2, U=0.8, g=0.5, T_outdoor=0, **FILMS)
    assert room_with(window).simulate(duration="12 h")["window.inside.Q"].iloc[-1] == pytest.approx(32, rel=1e-3)


@pytest.mark.parametrize(("depth", "on_floor"), [(100, 1), (0.01, 0)])
def test_direct_sun_lands_on_the_floor_or_clears_it(depth, on_floor):
    clear = Glazing([Pane(transmittance=0.92, reflectance=0.08)])
    net = room_with(
        Window("window", area=2, glazing=clear, room_depth=depth),
        Wall("floor", tilt=180),
        Wall("back", azimuth=0),
        Wall("side", azimuth=90),
    )
    result = net.simulate(climate("kyiv"), start="03-01", duration="6 d", balance=True)
    floor, back, side = (result[f"{name}.inside.Q_beam"].to_numpy().sum() for name in ("floor", "back", "side"))
    assert floor / (floor + back) == pytest.approx(on_floor, abs=0.01)
    assert side == pytest.approx(0, abs=1e-6)
    assert result.closure()


def test_a_slab_on_the_ground_loses_what_iso_13370_says():
    # Width 2A/P = 4.444 m; equivalent thickness 0.3 + 2 (0.17 + 0.1 + 0.04) = 0.92 m.
    U = 2 * 2 / (np.pi * 40 / 9 + 0.92) * np.log(np.pi * 40 / 9 / 0.92 + 1)
    floor = GroundFloor(
        "floor", area=80, perimeter=36, layers=[Layer(Material(1, 2000, 1000), 0.1)], soil=Soil(2, 2e6),
        h_inside=1 / 0.17, T_ground=8,
    )  # fmt: skip
    assert room_with(floor).simulate(duration="200 d", step="1 d")["floor.Q"].iloc[-1] == pytest.approx(
        80 * U * 12, rel=1e-3
    )


def test_the_ground_swings_less_than_the_air_and_a_month_later(sine_year, bare):
    weather = sine_year
    floor = GroundFloor("floor", U=0.25, perimeter=36, soil=Soil(2, 2e6), cover=bare)
    ground = room_with(floor).simulate(weather, step="1 d")["floor.T_ground"].to_numpy()
    mean, swing, coldest = weather.ground_wave()
    edge = 0.37 * 36 * 2 * np.log(3.168 / (0.3 + 2 * (0.21 + 0.1 / 0.034 + 0.1 / 1.65)) + 1)
    assert ground.min() == pytest.approx(mean - swing * edge / 20, abs=0.02)
    assert ground.argmin() == pytest.approx(coldest / 86400 + 30.4, abs=1)


def test_a_month_of_weather_gives_a_guess_of_the_ground_with_a_warning():
    year = climate("kyiv")
    january = Weather(year.data.iloc[: 31 * 24], latitude=year.latitude, longitude=year.longitude)
    model = room_with(GroundFloor("floor")).compile()
    with pytest.warns(FrostlineWarning, match="a floor its T_ground"):
        guessed = model.simulate(january)["floor.T_ground"].to_numpy()
    assert guessed == pytest.approx(model.simulate(year, duration="31 d")["floor.T_ground"].to_numpy(), abs=2)
    assert not model.simulate(january, parameters={"floor.T_ground": 5}).warnings


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Wall("wall", layers=[]), "no layers"),
        (lambda: Window("window", U=1.1), "both U and g"),
        (lambda: Window("window", U=1.1, g=0.5, glazing="single"), "either `glazing`"),
        (lambda: GroundFloor("floor", U=2, T_ground=8), "Lower U|leave it out"),
    ],
)
def test_a_surface_that_cannot_be_is_refused(make, message):
    with pytest.raises(ModelError, match=message):
        room_with(make()).simulate(duration="1 h")
