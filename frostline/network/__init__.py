"""The graph of components: wiring, editing and drawing."""

from frostline.model.model import Model
from frostline.network.network import Network

__all__ = ["Model", "Network"]
