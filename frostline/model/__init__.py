"""A compiled network, the period of a run, and its options."""

from frostline.model.model import Model

__all__ = ["Model"]
