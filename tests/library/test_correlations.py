"""The moist-air and pipe-flow formulas against PsychroLib, ht and fluids."""

import fluids
import ht
import numpy as np
import psychrolib
import pytest
from scipy.optimize import brentq, fsolve

from frostline import ModelError
from frostline import library as lib

psychrolib.SetUnitSystem(psychrolib.SI)


def reference(function, *arguments):
    return np.vectorize(function)(*arguments)


def test_saturation_over_ice_and_water():
    T = np.linspace(-60, 100, 161)
    assert lib.saturation_pressure(T) == pytest.approx(reference(psychrolib.GetSatVapPres, T), rel=2e-3)


@pytest.mark.parametrize("p", [101325, 83000])
def test_psychrometrics(p):
    T, humidity = (a.ravel() for a in np.meshgrid(np.linspace(-40, 60, 21), [0.1, 0.5, 1]))
    w = reference(psychrolib.GetHumRatioFromRelHum, T, humidity, p)
    assert lib.air_enthalpy(T, w) == pytest.approx(reference(psychrolib.GetMoistAirEnthalpy, T, w))
    assert 1 / lib.air_density(T, w, p) == pytest.approx(reference(psychrolib.GetMoistAirVolume, T, w, p))
    assert lib.relative_humidity(T, w, p) == pytest.approx(humidity, rel=2e-3)
    assert lib.dew_point(w, p) == pytest.approx(reference(psychrolib.GetTDewPointFromHumRatio, T, w, p), abs=0.03)
    saturated = reference(psychrolib.GetSatHumRatio, T, p)
    assert lib.saturation_humidity_ratio(T, p) == pytest.approx(saturated, rel=2e-3)


def test_transport_properties():
    T = np.linspace(-60, 100, 17)
    standard = fluids.ATMOSPHERE_1976
    assert lib.air_viscosity(T) == pytest.approx(reference(standard.viscosity, T + 273.15))
    assert lib.air_conductivity(T) == pytest.approx(reference(standard.thermal_conductivity, T + 273.15), rel=0.01)


@pytest.mark.parametrize(("T", "w", "warming"), [(5, 0.008, 2450), (-10, 0.006, 2450), (10, 0.02, 600), (3, 0.01, 0)])
def test_condensed_vapour_solves_its_equation(T, w, warming):
    exact = brentq(lambda x: w - psychrolib.GetSatHumRatio(T + warming * x, 101325) - x, 0, w)
    assert lib.condensed_vapour(T, w, warming) == pytest.approx(exact, rel=0.01)


def test_unsaturated_air_condenses_nothing():
    assert not lib.condensed_vapour(20, [0, 0.0146], 2450).any()


@pytest.mark.parametrize("roughness", [0, 1e-4, 1e-2, 0.05])
def test_friction(roughness):
    Re = np.concatenate([np.geomspace(1, 2000, 5), np.geomspace(4000, 1e8, 30)])
    assert lib.friction_factor(Re, roughness) == pytest.approx(
        reference(fluids.friction_factor, Re, roughness), rel=0.02
    )
    assert lib.friction_number(0, roughness) == 64


@pytest.mark.parametrize("Pr", [0.7, 7, 200])
def test_nusselt(Pr):
    Re = np.geomspace(4000, 5e6, 30)
    expected = reference(ht.turbulent_Gnielinski, Re, Pr, reference(fluids.friction_factor, Re, 0))
    assert lib.pipe_nusselt(Re, Pr) == pytest.approx(expected, rel=0.02)
    assert lib.pipe_nusselt([0, 2300], Pr) == pytest.approx(ht.laminar_T_const())
    assert (np.diff(lib.pipe_nusselt(np.linspace(2300, 5000, 100), Pr)) > 0).all()


@pytest.mark.parametrize("ratio", [0.5, 1.5, 10])
def test_bend(ratio):
    with_arc = fluids.bend_rounded(Di=1, angle=90, fd=0.02, rc=ratio, method="Rennels")
    assert lib.bend_loss(0.02, ratio) == pytest.approx(with_arc - 0.02 * ratio * np.pi / 2)


@pytest.mark.parametrize("NTU", [0.01, 1, 5, 40])
@pytest.mark.parametrize("ratio", [0.001, 0.5, 0.999, 1])
def test_counterflow(NTU, ratio):
    expected = ht.effectiveness_from_NTU(NTU, ratio, "counterflow")
    assert lib.counterflow_conductance(NTU, [1, 1 / ratio], [1 / ratio, 1]) == pytest.approx(expected)


@pytest.mark.parametrize("kind", ["U", "Z"])
@pytest.mark.parametrize("header", [1.2, 2])
def test_manifold_against_a_network_of_fluids_tees(kind, header):
    n, pipe_loss, header_loss = 4, 4.0, 0.1

    def to_open_end(flows, i, branch, run):
        loss = 0
        for j in range(i + 1):
            rest = sum(flows[j + 1 :])
            tee = (branch if j == i else run)(header, 1, rest, flows[j], 90)
            loss += (tee + (header_loss if j else 0)) * ((rest + flows[j]) / header**2) ** 2
        return loss

    def path(flows, i):
        back, k = (flows, i) if kind == "U" else (flows[::-1], n - 1 - i)
        return (
            to_open_end(flows, i, fluids.K_branch_diverging_Crane, fluids.K_run_diverging_Crane)
            + pipe_loss * flows[i] ** 2
            + to_open_end(back, k, fluids.K_branch_converging_Crane, fluids.K_run_converging_Crane)
        )

    flows = fsolve(lambda x: [*(path(x, i) - path(x, 0) for i in range(1, n)), sum(x) - n], np.ones(n))
    shares, loss = lib.manifold_flow(kind, n, pipe_loss, header**-2, header_loss)
    assert shares == pytest.approx(flows, rel=0.01)
    assert loss == pytest.approx(path(flows, 0) - pipe_loss, rel=0.01)


def test_manifold_refuses_an_unknown_kind():
    with pytest.raises(ModelError, match="'U' or 'Z'"):
        lib.manifold_flow("S", 3, 5, 0.3, 0.1)
