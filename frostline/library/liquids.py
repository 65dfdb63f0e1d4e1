"""Water and antifreeze mixtures for closed loops."""

from sympy import Max, exp

from frostline.language import Expr, Parameter, Record, formula

__all__ = ["Liquid"]


@formula("1", T="degC", slope="K", offset="K")
def vogel(T: Expr, slope: Expr, offset: Expr) -> Expr:
    """Viscosity over its value at 20 °C. Held below −50 °C, well short of the formula's pole."""
    return exp(slope / (Max(T, -50) + offset) - slope / (20 + offset))


class Liquid(Record):
    """A heat carrier. Its viscosity follows temperature, and its other properties are those at 20 °C.

    The catalogue has "water", and "propylene_glycol_N" and "ethylene_glycol_N" for N = 20, 30, 40 and 50 % by
    mass. Its figures come from SecondaryCoolantProps, after Melinder, Properties of Secondary Working Fluids
    for Indirect Systems (2010); the viscosity curves are fitted to it, within 6 % from −20 to 90 °C. Between
    those temperatures the true specific heat stays within 10 % of the constant (water: 1 %).

    Boiling points are those at atmospheric pressure, for the mixtures by Raoult's law. Give `T_boil` for a
    pressurised loop: water boils at 134 °C under 3 bar absolute.
    """

    density = Parameter("kg/m3", above=0, plausible=(400, 14000), doc="density")
    specific_heat = Parameter("J/(kg K)", above=0, plausible=(100, 10000), doc="specific heat")
    conductivity = Parameter("W/(m K)", above=0, plausible=(0.03, 100), doc="thermal conductivity")
    viscosity = Parameter("Pa s", above=0, plausible=(5e-5, 0.5), doc="dynamic viscosity at 20 °C")
    T_freeze = Parameter("degC", 0, doc="freezing point")
    T_boil = Parameter("degC", 100, doc="boiling point at the loop's pressure")
    viscosity_slope = Parameter("K", 496, min=0, doc="B in Vogel's ln μ = A + B/(T + C), with T in °C")
    viscosity_offset = Parameter("K", 122.1, above=50, doc="C in the same formula")

    def viscosity_at(self, T: Expr) -> Expr:
        """Dynamic viscosity (Pa s) at a temperature."""
        return self.viscosity * vogel(T, self.viscosity_slope, self.viscosity_offset)

    def prandtl(self, T: Expr) -> Expr:
        """Prandtl number at a temperature."""
        return self.viscosity_at(T) * self.specific_heat / self.conductivity


Liquid.catalogue.update(
    water=Liquid(998.2, 4186, 0.598, 1.002e-3),
    propylene_glycol_20=Liquid(1014.8, 3977, 0.492, 2.03e-3, -7.2, 101.6, 501.1, 105.9),
    propylene_glycol_30=Liquid(1023.8, 3857, 0.444, 2.96e-3, -12.8, 102.7, 533.7, 101.6),
    propylene_glycol_40=Liquid(1032.3, 3707, 0.400, 4.38e-3, -20.6, 104.2, 604.5, 102.2),
    propylene_glycol_50=Liquid(1039.1, 3530, 0.359, 6.39e-3, -32.2, 106.1, 661.8, 102.0),
    ethylene_glycol_20=Liquid(1024.1, 3896, 0.508, 1.66e-3, -7.9, 102.0, 529.5, 118.1),
    ethylene_glycol_30=Liquid(1038.0, 3718, 0.465, 2.17e-3, -14.6, 103.3, 589.4, 122.3),
    ethylene_glycol_40=Liquid(1051.9, 3519, 0.425, 2.82e-3, -23.8, 105.1, 624.4, 123.0),
    ethylene_glycol_50=Liquid(1064.9, 3312, 0.389, 3.69e-3, -36.0, 107.4, 604.7, 117.2),
)
