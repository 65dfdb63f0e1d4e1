"""The report's picture of the ground."""

import pytest

from frostline import Network, climate
from frostline.components import Duct, Fan, Outdoor, SoilFilm
from frostline.studies.report.ground import ground_sections


@pytest.mark.filterwarnings("ignore::frostline.FrostlineWarning")
def test_no_frost_line_is_drawn_where_the_frost_goes_below_the_chart():
    net = Network()
    outdoor, duct = net.add(Outdoor("outdoor")), net.add(Duct("duct", segments=1))
    net.connect(duct.wall, net.add(SoilFilm("soil", depth=1, cover="cleared")).bore)
    net.chain(outdoor.intake, duct, net.add(Fan("fan")), outdoor.discharge)
    model = net.compile()

    def frost_line(weather):
        [(_, _, lines)] = ground_sections(model.simulate(weather, start="02-01", duration="7 d"), weather)
        return next(line["y"] for line in lines if line["name"] == "Frost line")

    assert all(0 < depth < 3 for depth in frost_line(climate("sumy")))
    assert set(frost_line(climate("sumy").shifted(-15))) == {None}
