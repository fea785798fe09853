"""Which storms a season has: their routes, dates, numbers and names."""

import random
from collections import Counter
from dataclasses import replace
from datetime import UTC, datetime, timedelta

from taifu.simulator.geography import LatLon, distance_nm
from taifu.simulator.storm import HOUR, Ending, MadeUpStorm

# Japanese words for wind and weather, none of them on the Typhoon Committee's list.
NAMES = (
    ("NOWAKI", "ノワキ"), ("HAYATE", "ハヤテ"), ("TSUMUJI", "ツムジ"), ("SHIGURE", "シグレ"),
    ("KOGARASHI", "コガラシ"), ("UMI NARI", "ウミナリ"), ("YAMASE", "ヤマセ"), ("OROSHI", "オロシ"),
    ("YU-DACHI", "ユウダチ"), ("MURAKUMO", "ムラクモ"), ("SHIOSAI", "シオサイ"), ("KOCHI", "コチ"),
)  # fmt: skip

_ROUTES: tuple[tuple[Ending, tuple[LatLon, ...]], ...] = (
    ("extratropical", ((16, 145), (18, 140), (21.5, 136), (26, 133.5), (32, 135), (40, 146))),
    ("extratropical", ((17, 134), (20, 130.5), (24, 128), (29, 128.5), (35, 133), (43, 142))),
    ("extratropical", ((17, 157), (20, 152), (24, 147), (29, 144.5), (35, 147), (42, 158))),
    ("depression", ((21, 137), (22, 133.5), (23.5, 130), (26, 126.5), (30, 124), (34, 123))),
    ("depression", ((11, 130), (13, 126), (15.5, 121), (18, 116), (20.5, 112), (23, 108))),
    ("depression", ((14, 179.5), (15, 175), (17, 170), (20, 166), (23, 164), (26, 163))),
    ("out_of_area", ((19, 167), (22, 165), (26, 165.5), (30, 169), (33, 174), (35, 180.6))),
    ("faded", ((12, 139), (12.4, 138.4))),
    ("faded", ((15, 116), (17, 113))),
)
_APART_NM = 500
_LAST_NUMBER = 99
_CYCLE = 3 * HOUR


def make_storms(
    rng: random.Random, start: datetime, days: float, at_once: int, life_days: tuple[float, float]
) -> list[MadeUpStorm]:
    """The storms born within ``days`` of ``start``, in order of birth."""
    start = start.astimezone(UTC)
    midnight = start.replace(hour=0, minute=0, second=0, microsecond=0)
    time = midnight - (midnight - start) // _CYCLE * _CYCLE
    storms: list[MadeUpStorm] = []
    # A season that starts in August does not start with number one.
    first_number = (start.month - 1) * 2
    born = Counter({start.year: first_number + 2})
    while time <= start + timedelta(days=days):
        alive = [storm for storm in storms[-12:] if storm.ends_at >= time]
        storm = _draw(rng, time, life_days)
        if len(alive) < at_once and born[time.year] < _LAST_NUMBER and _is_apart(storm, alive):
            born[time.year] += 1
            slot = min(set(range(6)) - {other.slot for other in alive})
            tc_number = f"TC{time:%y}{born[time.year]:02d}"
            storms.append(replace(storm, slot=slot, tc_number=tc_number))
            is_lull = len(storms) % 4 == 0
            time += _CYCLE * (rng.randint(80, 240) if is_lull else rng.randint(1, 12))
        else:
            time += _CYCLE
    return _name(storms, Counter({start.year: first_number}), rng.randrange(len(NAMES)))


def _draw(rng: random.Random, born_at: datetime, life_days: tuple[float, float]) -> MadeUpStorm:
    ending, route = rng.choice(_ROUTES)
    enters = route[0][1] > 179
    # Routes that touch the date line must go on touching it.
    east = 0.0 if enters or ending == "out_of_area" else rng.uniform(-2, 2)
    north = rng.uniform(-1, 1)
    # A depression sometimes becomes a storm before anything was said of it.
    named_at = born_at + _CYCLE * (0 if enters else rng.randint(0, 8))
    life = _CYCLE * max(round(rng.uniform(*life_days) * 8), 4)
    return MadeUpStorm(
        tc_number="",
        number=None,
        name=None,
        name_kana=None,
        slot=0,
        born_at=born_at,
        named_at=None if ending == "faded" else named_at,
        ends_at=born_at + _CYCLE * rng.randint(3, 10) if ending == "faded" else named_at + life,
        ending=ending,
        route=tuple((lat + north, lon + east) for lat, lon in route),
        peak_kt=rng.randrange(55, 111, 5),
        breadth=rng.uniform(0.8, 1.4),
    )


def _is_apart(storm: MadeUpStorm, others: list[MadeUpStorm]) -> bool:
    """Two storms are never in the same waters at the same time."""
    return all(
        distance_nm(storm.position(time), other.position(time)) > _APART_NM
        for other in others
        for time in (storm.born_at + step * 6 * HOUR for step in range(40))
        if time <= min(storm.ends_at, other.ends_at)
    )


def _name(storms: list[MadeUpStorm], named: Counter[int], first_name: int) -> list[MadeUpStorm]:
    """Numbers go by the order and the year of naming, not of birth."""
    storms = list(storms)
    namings = sorted((storm.named_at, at) for at, storm in enumerate(storms) if storm.named_at)
    for count, (named_at, at) in enumerate(namings, first_name):
        named[named_at.year] += 1
        name, kana = NAMES[count % len(NAMES)]
        number = f"{named_at:%y}{named[named_at.year]:02d}"
        storms[at] = replace(storms[at], number=number, name=name, name_kana=kana)
    return storms
