"""What the forecaster says of a storm in one cycle. Every product is written from this."""

import math
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import Literal

from taifu.simulator import units
from taifu.simulator.geography import LatLon, compass_point, distance_nm
from taifu.simulator.storm import HOUR, Ending, MadeUpStorm

Notice = Literal["developing", "formed", "entered", "hourly", "three_hourly"] | Ending

_STATIONARY_KT = 2
_SOURCE_OF_ENTRIES_LON = 178


@dataclass(frozen=True, slots=True)
class Point:
    """An analysis, estimate or forecast. A radius of 0 means no such area."""

    lead_h: int
    time: datetime
    position: LatLon
    category: str
    pressure_hpa: int
    wind_kt: int | None
    direction: str
    speed_kt: int
    storm_nm: int
    """The radius of 50-knot winds."""
    gale_side: str | None
    """Where the 30-knot area is wider; None for a circle."""
    gale_nm: tuple[int, int]
    """The wide side, then the narrow one."""
    circle_nm: int = 0

    @property
    def lat(self) -> float:
        return self.position[0]

    @property
    def lon(self) -> float:
        """West is negative."""
        return round(self.position[1] - 360, 1) if self.position[1] > 180 else self.position[1]

    @property
    def is_stationary(self) -> bool:
        return self.speed_kt <= _STATIONARY_KT

    @property
    def is_tropical_storm(self) -> bool:
        return self.category not in ("TD", "LOW")

    @property
    def warning_nm(self) -> int:
        """The storm warning area: 50-knot winds, wherever in its circle the centre is."""
        return self.storm_nm and self.storm_nm + self.circle_nm

    @property
    def intensity(self) -> int:
        return units.intensity_class(self.wind_kt or 0) if self.is_tropical_storm else 0

    @property
    def size(self) -> int:
        return units.size_class(sum(self.gale_nm) / 2) if self.is_tropical_storm else 0


@dataclass(frozen=True, eq=False)
class Advisory:
    storm: MadeUpStorm
    cycle: datetime
    serial: int

    @property
    def is_named(self) -> bool:
        return self.storm.is_named(self.cycle)

    @property
    def is_last(self) -> bool:
        return self.cycle == self.storm.ends_at

    @property
    def number(self) -> str | None:
        return self.storm.number if self.is_named else None

    @property
    def accuracy(self) -> str | None:
        if self.is_last:
            return None
        return {"TD": "poor", "TY": "good"}.get(self.analysis.category, "fair")

    @property
    def notice(self) -> Notice | None:
        storm = self.storm
        if self.is_last:
            return storm.ending
        if not self.is_named:
            return "developing"
        if self.cycle == storm.named_at:
            return "entered" if self.analysis.position[1] > _SOURCE_OF_ENTRIES_LON else "formed"
        if storm.hourly and self.cycle in storm.hourly:
            return "hourly" if self.cycle == storm.hourly[0] else "three_hourly"
        return None

    @cached_property
    def analysis(self) -> Point:
        return _observe(self.storm, self.cycle, 0)

    @cached_property
    def estimate(self) -> Point | None:
        if not self.storm.is_hourly(self.cycle):
            return None
        position = _tenths(self.storm.position(self.cycle + HOUR))
        return replace(self.analysis, lead_h=1, time=self.cycle + HOUR, position=position)

    @cached_property
    def forecasts(self) -> tuple[Point, ...]:
        """Out to five days, or to the first day on which the storm is gone."""
        if self.is_last or self.cycle.hour % 3:
            return ()
        if self.storm.named_at is None:
            return (self._hoped_for(),)
        first_day = range(3, 25, 3) if self.estimate else (12, 24) if self.is_named else (24,)
        points = [self._forecast(self.cycle, lead_h) for lead_h in first_day]
        # Between the main hours, the later days are those of three hours before (notice 493).
        made_at = self.cycle - self.cycle.hour % 6 * HOUR
        life_left_h = (self.storm.ends_at - made_at) / HOUR
        later_days = (lead_h for lead_h in (48, 72, 96, 120) if lead_h - 24 < life_left_h)
        return (*points, *(self._forecast(made_at, lead_h) for lead_h in later_days))

    def forecasts_to(self, lead_h: int) -> tuple[Point, ...]:
        return tuple(point for point in self.forecasts if point.lead_h <= lead_h)

    def _forecast(self, made_at: datetime, lead_h: int) -> Point:
        time = made_at + lead_h * HOUR
        point = _observe(self.storm, time, (time - self.cycle) // HOUR)
        circle_nm = units.to_step(18 + 1.7 * lead_h + 0.003 * lead_h**2, 5)
        # Forecasts miss by a third of their circle, in a direction that drifts from day to day.
        angle = (made_at - self.storm.born_at) / HOUR / 17 + self.storm.slot
        miss_deg = circle_nm / 3 / 60
        lat, lon = point.position
        position = _tenths((lat + miss_deg * math.sin(angle), lon + miss_deg * math.cos(angle)))
        wind_kt = None if point.category == "TD" else point.wind_kt
        return replace(point, position=position, circle_nm=circle_nm, wind_kt=wind_kt)

    def _hoped_for(self) -> Point:
        """A depression is announced only because it is expected to become a storm."""
        point = self._forecast(self.cycle, 24)
        return replace(point, category="TS", wind_kt=35, pressure_hpa=998)


def advisories(storm: MadeUpStorm) -> list[Advisory]:
    return [Advisory(storm, cycle, serial) for serial, cycle in enumerate(storm.cycles(), 1)]


def _observe(storm: MadeUpStorm, time: datetime, lead_h: int) -> Point:
    wind_kt = storm.wind_kt(time)
    is_low = time >= storm.ends_at and storm.ending == "extratropical"
    position = storm.position(time)
    before, after = storm.position(time - HOUR), storm.position(time + HOUR)
    is_storm = wind_kt >= 35 and not is_low
    narrow_nm = units.to_step((60 + 1.6 * wind_kt) * storm.breadth, 30) if is_storm else 0
    wide_nm = narrow_nm + 60 if is_storm and position[0] > 20 else narrow_nm
    return Point(
        lead_h=lead_h,
        time=time,
        position=_tenths(position),
        category="LOW" if is_low else units.category(wind_kt),
        pressure_hpa=_pressure_hpa(wind_kt),
        wind_kt=wind_kt,
        direction=compass_point(before, after),
        speed_kt=round(distance_nm(before, after) / 2),
        storm_nm=units.to_step((wind_kt - 15) * storm.breadth, 10) if wind_kt > 50 else 0,
        gale_side=("SE" if position[0] > 28 else "NE") if wide_nm > narrow_nm else None,
        gale_nm=(wide_nm, narrow_nm),
    )


def _pressure_hpa(wind_kt: int) -> int:
    """Atkinson and Holliday's relation between wind and pressure, on JMA's steps."""
    exact = 1012 - math.pow(wind_kt / 6.0, 1.553)
    return units.to_step(exact, 2 if exact > 990 else 5)


def _tenths(position: LatLon) -> LatLon:
    return round(position[0], 1), round(position[1], 1)
