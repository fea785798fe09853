"""Satellite analyses: IUCC10."""

from typing import Annotated, ClassVar

from pydantic import Field

from taifu.model.base import Kind, Latitude, Longitude, Model, Report, Storm, Time
from taifu.model.fix import Direction


class Coded(Model):
    """An entry of a BUFR code table (WMO-No. 306)."""

    code: int
    meaning: str | None
    """Null for a code that this release does not know."""


class SatelliteMovement(Model):
    """How the centre has moved."""

    direction: Direction | None
    direction_deg: Annotated[int, Field(ge=0, le=360)] | None
    """Toward which it moves. 0 is stationary and 360 is north."""
    speed_kt: int | None
    speed_ms: float | None
    """As issued."""
    interval: Coded | None
    """Over which the movement was measured."""


class Dvorak(Model):
    """The figures of the Dvorak technique."""

    ci_number: float | None
    """Current intensity."""
    t_number: float | None
    """The final T-number."""
    t_number_basis: Coded | None
    """Which of the next three became the final one."""
    dt_number: float | None
    """The data T-number, measured from the cloud pattern."""
    met_number: float | None
    """The model expected T-number."""
    pt_number: float | None
    """The pattern T-number."""
    cloud_pattern: Coded | None
    """Of the data T-number."""
    cloud_picture: Coded | None
    """Of the pattern T-number."""
    trend_24h: float | None
    """Change over the last 24 hours; negative when weakening."""


class SatelliteAnalysis(Model):
    """One storm in a satellite analysis."""

    storm: Storm
    cyclone_id: int | None
    """The centre's own count of cyclones, which depressions have too."""
    time: Time
    satellite: Coded | None
    method: Coded | None
    lat: Latitude | None
    lon: Longitude | None
    position_of: Coded | None
    """What lies at the position: the storm's centre, as a rule."""
    accuracy: Coded | None
    movement: SatelliteMovement
    overcast_diameter: Coded | None
    intensity_change_24h: Coded | None
    dvorak: Dvorak


class SatelliteFix(Report):
    """Positions and Dvorak numbers, read from satellite images."""

    kind: ClassVar[Kind] = Kind.SATELLITE_FIX

    centre: int | None
    """The originating centre in WMO's common code table C-11. Tokyo is 34."""
    sub_centre: int | None
    fixes: list[SatelliteAnalysis]
    """One for each storm. With several, ``storm`` is null and ``storms`` lists them."""
