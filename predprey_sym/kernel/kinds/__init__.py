"""What the linearisation at an equilibrium means, for each kind of model."""

from __future__ import annotations

from functools import lru_cache

from ...language.kinds import Delay, Diffusion, Fractional, Kind, Map
from ..sites import Site
from .delays import DelayModes
from .diffusion import DiffusionModes
from .fractional import FractionalModes
from .maps import MapModes
from .modes import Borders, Modes

MODES: dict[type[Kind], type[Modes]] = {
    Map: MapModes,
    Delay: DelayModes,
    Fractional: FractionalModes,
    Diffusion: DiffusionModes,
}


@lru_cache(maxsize=200)
def borders(site: Site) -> Borders:
    return MODES.get(type(site.system.spec.kind), Borders)(site.within)


def modes(site: Site) -> Modes:
    """For any kind but ordinary differential equations, which have `local`."""
    found = borders(site)
    assert isinstance(found, Modes)
    return found
