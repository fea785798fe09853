"""Storm-wind probabilities by forecast area: FXJP and VPTA."""

from typing import ClassVar

from taifu.model.base import Kind, Model, Percent, Report


class Area(Model):
    """One forecast area's chance of 50-knot winds."""

    code: str
    name: str | None = None
    name_en: str | None = None
    prefecture: str | None = None
    prefecture_code: str | None = None
    percent: list[Percent | None]
    """One value for each of periods_h."""
    cumulative_percent: list[Percent | None]
    """One value for each of cumulative_h."""


class AreaProbability(Report):
    """The chance of 50-knot winds in Japan's forecast areas."""

    kind: ClassVar[Kind] = Kind.AREA_PROBABILITY

    serial: str | None = None
    track_serial: str | None = None
    """The serial of the track from which the probabilities were computed."""
    periods_h: list[tuple[int, int]]
    """Start and end, in hours after the analysis time."""
    cumulative_h: list[int]
    areas: list[Area]
    """Areas with only zeros are left out."""
