"""Writes KFXC80–85 (notice 226) and KFXC90–95 (notices 290 and 291)."""

import textwrap
from datetime import datetime

from taifu.simulator import units
from taifu.simulator.advisory import Advisory, Point
from taifu.simulator.geography import COMPASS, degrees_minutes, whereabouts

_NOTICE_CODES = {
    None: 0, "formed": 1, "entered": 2, "extratropical": 3, "depression": 4, "faded": 4,
    "out_of_area": 5, "developing": 6, "three_hourly": 10, "hourly": 11,
}  # fmt: skip
# The first of the codes that notice 290 reserves for names outside its table.
_SPARE_NAME_CODE = 10093
_FLAGGED_LEADS_H = ((12,), (24,), (36, 33), (48, 45), (60, 57), (72, 69))
_SIZES = ("//", "LG", "LL")
_INTENSITIES = ("//", "ST", "VS", "VI")

_Part = tuple[str, list[str]]
"""Descriptors, and the lines that they describe."""


def write(advisory: Advisory, issued_at: datetime, *, five_days: bool = False) -> list[str]:
    forecasts = advisory.forecasts_to(120 if five_days else 72)
    parts = [_management(advisory, issued_at, forecasts), _analysis(advisory, five_days)]
    if advisory.estimate:
        parts.append(_estimate(advisory.estimate, five_days))
    parts += [_forecast(point, five_days) for point in forecasts]
    descriptors = " ".join(("CREX0101 A007", *(part[0] for part in parts)))
    lines = [line for part in parts for line in part[1]]
    lines[-1] += "++ 7777"
    return [*textwrap.wrap(descriptors + "++", 69), *lines]


def _management(advisory: Advisory, issued_at: datetime, forecasts: tuple[Point, ...]) -> _Part:
    storm = advisory.storm
    if advisory.is_named:
        identity = f"{storm.number} {_SPARE_NAME_CODE + storm.slot} {storm.name:<9}"
    else:
        identity = f"//// 00000 {'///':<9}"
    leads_h = {point.lead_h for point in forecasts}
    flags = "".join("1" if leads_h.intersection(leads) else "0" for leads in _FLAGGED_LEADS_H)
    notice = _NOTICE_CODES[advisory.notice]
    line = f"{issued_at:%Y %m %d %H %M} {identity} {advisory.serial:03d} {notice:02d} {flags}"
    return "D01011 D01012 D16203", [line]


def _analysis(advisory: Advisory, five_days: bool) -> _Part:
    point = advisory.analysis
    accuracy = (advisory.accuracy or "////").upper()
    lines = [_title(point, five_days), f"{_position(point)} {accuracy}", _motion(point)]
    descriptor = "D16207" if five_days else "D16201"
    if advisory.is_last:
        return descriptor, lines
    return f"{descriptor} D16193 D16194 D16194", [*lines, _wind(point), *_wind_areas(point)]


def _estimate(point: Point, five_days: bool) -> _Part:
    lines = [_title(point, five_days), _position(point), _motion(point), _wind(point)]
    descriptor = "D16208" if five_days else "D16205"
    return f"{descriptor} D16206 D16192 D16193 D16194 D16194", [*lines, *_wind_areas(point)]


def _forecast(point: Point, five_days: bool) -> _Part:
    circle = f"{units.radius_km(point.circle_nm):03d} {point.circle_nm:03d} 070"
    lines = [_title(point, five_days), f"{_position(point)} {circle}", _motion(point)]
    if point.lead_h > 72:
        return "D16208 D16206 D16204 D16192", lines
    if five_days:
        return "D16208 D16206 D16204 D16192 D16193", [*lines, _wind(point)]
    warning_area = _area("SWCA", None, point.warning_nm, point.warning_nm)
    return "D16205 D16206 D16204 D16192 D16193 D16194", [*lines, _wind(point), warning_area]


def _title(point: Point, five_days: bool) -> str:
    if point.lead_h > 72:
        classes = "/// // //"
    else:
        size = _SIZES[0 if point.circle_nm else point.size]
        classes = f"{point.category:<3} {size} {_INTENSITIES[point.intensity]}"
    if point.circle_nm and point.lead_h < 24 and point.lead_h != 12:
        place = f"54999 00 0000 {'///':<15}"
    else:
        found, direction, distance_km = whereabouts(point.position)
        direction_code = (COMPASS.index(direction) or 16) if direction else 0
        place = f"{found.code} {direction_code:02d} {distance_km:04d} {found.kana:<15}"
    return f"{point.lead_h:0{3 if five_days else 2}d} {point.time:%d %H} {classes} {place}"


def _position(point: Point) -> str:
    lat_degrees, lat_minutes = degrees_minutes(point.lat)
    lon_degrees, lon_minutes = degrees_minutes(point.lon)
    west = "-" if point.lon < 0 else ""
    return (
        f"  {lat_degrees:02d} {lat_minutes:02d} {west}{lon_degrees:03d} {lon_minutes:02d}"
        f" {round(point.lat * 10):03d} {west}{round(abs(point.lon) * 10):04d}"
    )


def _motion(point: Point) -> str:
    direction = "STR" if point.is_stationary else point.direction
    pressure = "////" if point.lead_h > 72 else f"{point.pressure_hpa:04d}"
    return f"  {direction:<3} {units.speed_kmh(point.speed_kt):03d} {point.speed_kt:03d} {pressure}"


def _wind(point: Point) -> str:
    if point.wind_kt is None:
        return "  WIND 000 000 999 000 000"
    gust_kt = units.gust_kt(point.wind_kt)
    where = "999" if point.category == "LOW" else "000"
    return (
        f"  WIND {units.wind_ms(point.wind_kt):03d} {point.wind_kt:03d} {where}"
        f" {units.wind_ms(gust_kt):03d} {gust_kt:03d}"
    )


def _wind_areas(point: Point) -> list[str]:
    return [
        _area("STRM", None, point.storm_nm, point.storm_nm),
        _area("GALE", point.gale_side, *point.gale_nm),
    ]


def _area(kind: str, side: str | None, wide_nm: int, narrow_nm: int) -> str:
    radii = (units.radius_km(wide_nm), units.radius_km(narrow_nm), wide_nm, narrow_nm)
    return f"  {kind} {side or 'CC':<2} " + " ".join(f"{radius:04d}" for radius in radii)
