"""The electric heat pump, from air or brine to water."""

from collections.abc import Iterator
from typing import Any

from sympy import Max, Min

from frostline.components.kit import AirStream, LiquidStream, quadratic_drop
from frostline.components.liquid._performance import Performance, clipped, defrost_share, ideal_cop
from frostline.errors import ModelError
from frostline.language import (
    Component,
    Eq,
    Exchange,
    Expect,
    Input,
    Parameter,
    Renamed,
    Statement,
    Stored,
    Variable,
    constant,
    der,
)
from frostline.library import (
    WATER_SPECIFIC_HEAT,
    HeatPumpRating,
    saturation_humidity_ratio,
    smooth_min,
    smooth_step,
)

_KELVIN = constant(1, "K")
_WATT = constant(1, "W")
_IDLE = 0.01  # a demand so small that no limit is worth a warning


class _LiquidSide(LiquidStream):
    """A heat pump's condenser or brine evaporator."""

    volume = Parameter("m3", 5e-3, above=0, plausible=(1e-5, 0.9), doc="liquid held, with an allowance for the metal")
    pressure_drop_nominal = Parameter(
        "Pa", 0, min=0, plausible=(200, 1e6), doc="pressure drop at m_flow_nominal; ratings allow for pumping it"
    )
    dp_nominal = Renamed("pressure_drop_nominal")
    m_flow_nominal = Parameter(
        "kg/s",
        0.4,
        above=0,
        density="inlet.fluid.density",
        plausible=(0, 10),
        doc="flow at which pressure_drop_nominal holds",
    )
    Q = Variable("W", doc="heat gained by the stream")
    heat = Variable("W", doc="heat from the refrigerant and the backup heater")

    def equations(self) -> Iterator[Statement]:
        yield from super().equations()
        yield from self.hold(self.volume, self.heat)
        yield Eq(
            self.pressure_drop, quadratic_drop(self.pressure_drop_nominal, self.inlet.m_flow / self.m_flow_nominal)
        )


class _AirSide(AirStream):
    """A heat pump's air coil. Air leaves at most saturated, and the rest of its water drains, thawed."""

    heat_capacity = Parameter("J/K", 10e3, above=0, doc="of the coil")
    T_out = Variable("degC", start=lambda self: self.T_in, error_scale=300, doc="air temperature at the outlet")
    heat = Variable("W", doc="heat from the refrigerant")
    condensate = Variable("kg/s", nominal=1e-4, doc="water taken out of the air")

    def equations(self) -> Iterator[Statement]:
        yield from super().equations()
        saturated = saturation_humidity_ratio(self.T_out, self.weather.pressure)
        yield Eq(self.outlet.humidity_ratio, clipped(self.inlet.humidity_ratio, 0, saturated))
        yield Eq(self.outlet.p, self.inlet.p)
        yield Eq(self.condensate, self.m_flow * (self.inlet.humidity_ratio - self.outlet.humidity_ratio))
        drained = self.condensate * WATER_SPECIFIC_HEAT * Max(self.T_out, 0)
        yield Eq(self.heat_capacity * der(self.T_out), self.heat - self.Q - drained)
        yield Stored(energy=self.heat_capacity * self.T_out)
        yield Exchange("drain", energy=-drained, water=-self.condensate)


class HeatPump(Component):
    """Heats the stream `load` to `T_set` with heat from the stream `source`, which is air or brine.

    Capacity and COP pass through the points of `rating`. The COP is interpolated as a fraction of Carnot's,
    in source temperature, water temperature and part load, so beyond the points it stays below Carnot's.

    - **Part load.** The output falls from full to none across `band`, centred on `T_set`. Below the rating's
      least load the compressor cycles; that is averaged over time, and costs COP.
    - **Source flow.** A source that is cooled by more than in the rating tests counts as that much colder.
    - **Limits.** The compressor stops within 2 K beyond the rating's coldest source or hottest water. The
      backup heater comes in over the next `band` of shortfall, whether or not the compressor runs. A source
      above the rating's warmest counts as that warm, as behind a mixing valve, and gives a warning.
    - **Defrost.** Air units lose a share of their heat by the on-demand rule of DOE-2.1E. Datasheets include
      that loss at the humidity of EN 14511, so drier air does better than the datasheet.

    Q = Q_source + electricity − Q_loss at every instant. A rating includes the unit's own fan, so the air
    side has no pressure drop, and a `Fan` in its stream pays only for the ducts. It heats only.
    """

    rating = Parameter(HeatPumpRating, "brine_water", doc="the datasheet")
    size = Parameter("W", None, above=0, plausible=(200, 1e8), doc="scales the unit to this heat at B0/W35 or A−7/W35")
    backup_power = Parameter("W", 0, min=0, plausible=(100, 1e8), doc="electric heater in the load stream")
    band = Parameter("K", 1, above=0, doc="proportional band of the control")
    casing_loss = Parameter("1", 0, min=0, max=0.5, doc="share of the compressor's power lost as heat")
    T_set = Input("degC", 35, max=200, plausible=(0, 90), doc="temperature wanted of the water leaving")
    enable = Input("1", 1, min=0, max=1, doc="0 stops compressor and backup; a fraction limits both")

    T_source = Variable("degC", doc="source temperature that the rating is read at")
    capacity = Variable("W", doc="heat at full load, defrosting included")
    demand = Variable("1", doc="share of the capacity that the control asks for; fans and pumps can follow it")
    part_load = Variable("1", doc="share of the capacity in use")
    running = Variable("1", doc="share of the time that the compressor runs")
    defrost = Variable("1", doc="share of the running time spent on defrosting")
    COP = Variable("1", doc="the compressor's heat over its electricity")
    Q = Variable("W", meter=True, nominal=1000, doc="heat given to the water, with the backup's")
    Q_source = Variable("W", meter=True, nominal=1000, doc="heat taken from the source")
    Q_backup = Variable("W", meter=True, nominal=1000, doc="heat, and electricity, of the backup heater")
    Q_loss = Variable("W", doc="standby power and casing loss, given to the surroundings")
    electricity = Variable("W", meter=True, nominal=1000, doc="compressor, standby and backup")

    def parts(self) -> None:
        self.add(_AirSide("source") if self.rating.source == "air" else _LiquidSide("source"))
        self.add(_LiquidSide("load"))

    def equations(self) -> Iterator[Statement]:
        yield from self._performance()
        yield from self._control()
        heat = self.part_load * self.capacity
        compressor = heat / self.COP
        standby = (1 - self.running) * self.rating.standby
        yield Eq(self.Q, heat + self.Q_backup)
        yield Eq(self.electricity, compressor + standby + self.Q_backup)
        yield Eq(self.Q_loss, standby + self.casing_loss * compressor)
        yield Eq(self.Q_source, heat - (1 - self.casing_loss) * compressor)
        yield Eq(self.source.heat, -self.Q_source)
        yield Eq(self.load.heat, self.Q)
        yield Exchange("electricity", energy=self.electricity)
        yield Exchange("surroundings", energy=-self.Q_loss)

    def _performance(self) -> Iterator[Statement]:
        rating, source, T_load = self.rating, self.source, self.load.T_out
        fit = Performance(rating)
        T_offered = smooth_min(source.T_in, source.T_out + rating.source_drop, _KELVIN / 2)
        yield Eq(self.T_source, Min(T_offered, rating.T_source_max))
        yield Expect(
            (self.demand < _IDLE) | (T_offered < rating.T_source_max + _KELVIN / 2),
            "Its source is at {T:.0f} °C, above the limit of {limit:.0f} °C, and counts as only that warm. "
            "A real unit needs it mixed down. Raise the rating's T_source_max if the datasheet allows more.",
            T=source.T_in,
            limit=rating.T_source_max,
        )
        frost = defrost_share(self.T_source, source.inlet.humidity_ratio) if rating.source == "air" else 0
        yield Eq(self.defrost, frost)

        scale = _WATT if self.size is None else self.size / fit.size()
        yield Eq(self.capacity, scale * fit.capacity(self.T_source, T_load) * (1 - self.defrost))

        min_load = fit.least_share if rating.min_load is None else rating.min_load
        yield Eq(self.running, clipped(self.part_load / min_load, 0, 1))
        steady = fit.carnot_fraction(self.T_source, T_load, self.part_load) * ideal_cop(self.T_source, T_load)
        cycling = 1 - rating.cycling_loss * (1 - self.running)
        yield Eq(self.COP, clipped(steady * cycling * (1 - self.defrost), 1, steady + 1))

    def _control(self) -> Iterator[Statement]:
        rating, T_load = self.rating, self.load.T_out
        shortfall = (self.T_set - T_load) / self.band
        warm_enough = smooth_step((self.T_source - rating.T_source_min) / (2 * _KELVIN) + 1)
        cool_enough = smooth_step((rating.T_load_max - T_load) / (2 * _KELVIN) + 1)
        yield Eq(self.demand, self.enable * smooth_step(shortfall + 0.5))
        yield Eq(self.part_load, self.demand * warm_enough * cool_enough)
        yield Eq(self.Q_backup, self.enable * smooth_step(shortfall - 0.5) * self.backup_power)
        idle = self.demand < _IDLE
        yield Expect(
            idle | (self.T_source >= rating.T_source_min),
            "The compressor cuts out: its source counts as {T:.1f} °C, below the limit of {limit:.1f} °C. "
            "Only the backup heats. Give it more source flow or a warmer source.",
            T=self.T_source,
            limit=rating.T_source_min,
        )
        yield Expect(
            idle | (T_load <= rating.T_load_max),
            "The compressor cuts out: the water is at its limit of {limit:.0f} °C. Lower T_set.",
            limit=rating.T_load_max,
        )


def seasonal_performance(result: Any, heat_pump: str, *auxiliaries: str) -> float:
    """Heat delivered over electricity used, through a whole run, with the backup heater and standby.

    `auxiliaries` name the fans and pumps to count as well: `seasonal_performance(result, "hp", "fan",
    "pump")`.
    """
    meters = [name if name.endswith(".electricity") else f"{name}.electricity" for name in (heat_pump, *auxiliaries)]
    electricity = sum(result.energy(meter) for meter in meters)
    if electricity <= 0:
        raise ModelError(f"{heat_pump} used no electricity in this run, so it has no seasonal performance.")
    return float(result.energy(f"{heat_pump}.Q") / electricity)
