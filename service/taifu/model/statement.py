"""Bulletins in words: the Japanese prose bulletins and the marine warnings."""

from typing import ClassVar, Literal

from pydantic import Field

from taifu.model.base import Kind, Latitude, Longitude, Model, Report, Storm, Time
from taifu.model.fix import Amount, Direction, Fix, WindArea, WindRadius
from taifu.model.track import Life, Notice

MarineWarningKind = Literal["typhoon", "storm", "gale", "wind", "swell", "fog", "icing", "other"]
SystemKind = Literal["tropical", "low", "high", "front", "other"]


class ProseFix(Fix):
    """A fix read from a text. Its knots and miles are converted from the text's metric figures."""

    lat: Latitude | None  # type: ignore[assignment]
    """Null, like lon, where the text gives only a place."""
    lon: Longitude | None  # type: ignore[assignment]


class ProseNotice(Notice):
    """What a text says of the storm's life."""

    life: Life | Literal["approach_unlikely"] | None = None  # type: ignore[assignment]
    """approach_unlikely: a depression is no longer expected near Japan."""
    ends_series: bool = False
    """The text says that it is the last of its series."""


class Position(Model):
    lat: Latitude
    lon: Longitude


class CircleCentre(Position):
    lead_h: int


class WarningCircle(Model):
    """The reach of a system's winds around each of its positions."""

    centres: list[CircleCentre]
    radii: list[WindRadius]


class WarningArea(Model):
    """A named sea, a polygon, or the waters around a system."""

    name: str | None = None
    code: str | None = None
    polygons: list[list[Position]] = Field(default_factory=list)
    circles: list[WarningCircle] = Field(default_factory=list)


class WarningWind(Model):
    """The wind that a warning is about."""

    when: str | None = None
    """Null for the present, else a phrase such as 今後２４時間以内に."""
    directions: list[Direction] = Field(default_factory=list)
    min_kt: Amount | None = None
    max_kt: Amount | None = None
    max_or_more: bool = False
    """max_kt is a lower bound: "34 knots or more"."""
    wind_areas: list[WindArea] = Field(default_factory=list)


class MarineWarning(Model):
    """One warning for the high seas."""

    kind: MarineWarningKind
    name: str | None = None
    code: str | None = None
    area: WarningArea
    winds: list[WarningWind] = Field(default_factory=list)
    system_indexes: list[int] = Field(default_factory=list)
    """Places in the statement's systems: the cause first, then its fronts and other lows."""
    remarks: list[str] = Field(default_factory=list)


class WeatherSystem(Model):
    """A cyclone, high or front that a marine warning describes."""

    kind: SystemKind
    name: str | None = None
    """JMA's word for it, such as 熱帯低気圧 or 寒冷前線."""
    storm: Storm | None = None
    """For a typhoon with a number."""
    analysis: Fix | None = None
    forecasts: list[Fix] = Field(default_factory=list)
    line: list[Position] = Field(default_factory=list)
    """A front's course."""
    remarks: list[str] = Field(default_factory=list)


class Detail(Model):
    """One cell of a table of regional forecasts or observations."""

    subject: str | None = None
    """Such as 最大風速, 波高 or 線状降水帯."""
    area: str | None = None
    area_code: str | None = None
    start: Time | None = None
    duration_h: int | None = None
    value: float | None = None
    unit: str | None = None
    text: str | None = None


class Statement(Report):
    """A text for people, with whatever fixes it gives."""

    kind: ClassVar[Kind] = Kind.STATEMENT

    title: str | None = None
    serial: str | None = None
    """26, or 01-02 for the second issue on the year's first depression."""
    office: str | None = None
    announced_at: Time | None = None
    """The time of issue as printed, which is rounded."""
    valid_until: Time | None = None
    headline: str | None = None
    text: str | None = None
    tags: list[str] = Field(default_factory=list)
    """VPZJ51's keywords."""
    notice: ProseNotice | None = None
    analysis: ProseFix | None = None
    estimate: ProseFix | None = None
    forecasts: list[ProseFix] = Field(default_factory=list)
    marine_warnings: list[MarineWarning] = Field(default_factory=list)
    systems: list[WeatherSystem] = Field(default_factory=list)
    details: list[Detail] = Field(default_factory=list)
