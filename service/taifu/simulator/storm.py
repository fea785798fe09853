"""The life of one made-up storm: where it is, and how strong, at any hour."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from typing import Literal

from taifu.simulator.geography import AREA_POSITIONS, KM_PER_NM, LatLon, distance_nm
from taifu.simulator.units import to_step

HOUR = timedelta(hours=1)
Ending = Literal["extratropical", "depression", "out_of_area", "faded"]

_HOURLY_WITHIN_NM = 300 / KM_PER_NM
# The mainland and the Ryukyus: a storm off Ogasawara alone does not make the issues hourly.
_COAST = tuple(position for code, position in AREA_POSITIONS.items() if code != "13004")
_PEAK_AT = 0.5
_LAST_WIND_KT = {"extratropical": 50, "depression": 35, "out_of_area": 50, "faded": 30}


@dataclass(frozen=True, eq=False)
class MadeUpStorm:
    """Its three times are cycles: multiples of three hours, UTC."""

    tc_number: str
    """Such as TC2612."""
    number: str | None
    """Such as 2610. None, like the names and `named_at`, for a depression that fades."""
    name: str | None
    name_kana: str | None
    slot: int
    """0 to 5: what it adds to each product's first ii."""
    born_at: datetime
    named_at: datetime | None
    ends_at: datetime
    ending: Ending
    route: tuple[LatLon, ...]
    """Positions at equal steps from birth to end."""
    peak_kt: int = 90
    breadth: float = 1.0
    """Scales the wind areas."""

    def is_named(self, time: datetime) -> bool:
        return self.named_at is not None and time >= self.named_at

    def position(self, time: datetime) -> LatLon:
        """A Catmull-Rom curve through the route, and a straight line beyond its ends."""
        last = len(self.route) - 1
        along = (time - self.born_at) / (self.ends_at - self.born_at) * last
        leg = min(max(math.floor(along), 0), last - 1)
        lat, lon = (
            _interpolate([point[axis] for point in self.route], leg, along - leg) for axis in (0, 1)
        )
        return min(lat, 60.0), lon

    def wind_kt(self, time: datetime) -> int:
        if self.named_at is None or time < self.named_at:
            return 30
        if time >= self.ends_at:
            return {"extratropical": 45, "out_of_area": 50}.get(self.ending, 30)
        age = (time - self.named_at) / (self.ends_at - self.named_at)
        floor_kt = 35 if age < _PEAK_AT else _LAST_WIND_KT[self.ending]
        swell = math.sin(math.pi * age) ** 1.5
        return to_step(floor_kt + (self.peak_kt - floor_kt) * swell, 5)

    @cached_property
    def hourly(self) -> tuple[datetime, datetime] | None:
        """The cycle that announces hourly issues, and the first that is three-hourly again."""
        if self.named_at is None:
            return None
        cycles = every(3, self.named_at + 3 * HOUR, self.ends_at - 3 * HOUR)
        near = [cycle for cycle in cycles if _is_near_japan(self.position(cycle))]
        return (near[0], near[-1] + 3 * HOUR) if near else None

    def is_hourly(self, cycle: datetime) -> bool:
        return self.hourly is not None and self.hourly[0] <= cycle < self.hourly[1]

    def cycles(self) -> Iterator[datetime]:
        """Every analysis time."""
        hours = every(1, self.born_at, self.ends_at)
        return (hour for hour in hours if hour.hour % 3 == 0 or self.is_hourly(hour))


def every(step_h: int, first: datetime, last: datetime) -> Iterator[datetime]:
    step = step_h * HOUR
    return (first + index * step for index in range((last - first) // step + 1))


def _is_near_japan(position: LatLon) -> bool:
    if not (21 < position[0] < 49 and 120 < position[1] < 149):
        return False
    return any(distance_nm(position, point) <= _HOURLY_WITHIN_NM for point in _COAST)


def _interpolate(values: list[float], leg: int, part: float) -> float:
    start, end = values[leg], values[leg + 1]
    if not 0 <= part <= 1:
        return start + (end - start) * part
    before = values[leg - 1] if leg else 2 * start - end
    after = values[leg + 2] if leg + 2 < len(values) else 2 * end - start
    square = 2 * before - 5 * start + 4 * end - after
    cube = 3 * (start - end) + after - before
    return start + ((end - before) * part + square * part**2 + cube * part**3) / 2
