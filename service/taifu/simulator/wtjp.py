"""Writes WTJP21–26 and WTJP31–36 (notice 493, annex 7).

The annex shows a mature typhoon. The sentences for the rest of a storm's life follow JMA's
high-seas warnings, and have not been checked against a real WTJP.
"""

import textwrap

from taifu.simulator import units
from taifu.simulator.advisory import Advisory, Point
from taifu.simulator.geography import SEAS, nearest
from taifu.simulator.storm import HOUR

_CLASSES = {
    "TD": "TROPICAL DEPRESSION",
    "TS": "TROPICAL STORM",
    "STS": "SEVERE TROPICAL STORM",
    "TY": "TYPHOON",
    "LOW": "DEVELOPED LOW",
}
_WORDS = str.maketrans({"N": "NORTH", "E": "EAST", "S": "SOUTH", "W": "WEST"})
_LINE_CHARS = 69


def write(advisory: Advisory, analysis: Point | None = None) -> list[str]:
    """``analysis`` stands in for the advisory's own."""
    point = analysis or advisory.analysis
    is_main_hour = advisory.cycle.hour % 6 == 0
    forecasts = [
        forecast
        for forecast in advisory.forecasts_to(120 if is_main_hour else 24)
        if forecast.lead_h % 24 == 0
    ]
    strongest_kt = max(each.wind_kt or 0 for each in (point, *forecasts[:1]))
    level = "TYPHOON" if strongest_kt >= 64 else "STORM" if strongest_kt >= 48 else "GALE"
    sentences = [
        f"WARNING {advisory.cycle:%d%H%M}.",
        f"WARNING VALID {advisory.cycle + 24 * HOUR:%d%H%M}.",
        "WARNING IS UPDATED EVERY 6 HOURS.",
        f"{level} WARNING.",
        f"{_identity(advisory)} {point.pressure_hpa} HPA",
        *_analysis(advisory, point),
        *(sentence for forecast in forecasts for sentence in _forecast(forecast)),
    ]
    lines = [line for sentence in sentences for line in _wrap(sentence)]
    return [*lines, "", "JAPAN METEOROLOGICAL AGENCY.="]


def _wrap(sentence: str) -> list[str]:
    if len(sentence) <= _LINE_CHARS:
        return [sentence]
    return textwrap.wrap(sentence, _LINE_CHARS, break_on_hyphens=False)


def _identity(advisory: Advisory) -> str:
    storm = advisory.storm
    now = _CLASSES[advisory.analysis.category]
    if not advisory.is_named:
        return now
    before = _CLASSES[units.category(storm.wind_kt(advisory.cycle - 3 * HOUR))]
    label = f"{storm.number} {storm.name} ({storm.number})"
    if advisory.notice in ("extratropical", "depression"):
        return f"{now} FORMER {before} {label}"
    if advisory.notice == "formed":
        return f"{now} {label} UPGRADED FROM {before}"
    return f"{now} {label}"


def _analysis(advisory: Advisory, point: Point) -> list[str]:
    if point.is_stationary:
        motion = "ALMOST STATIONARY"
    else:
        motion = f"MOVING {point.direction.translate(_WORDS)} {point.speed_kt:02d} KNOTS"
    place = nearest(SEAS, point.position).english
    if advisory.notice == "out_of_area":
        place = "OUT OF AREA"
    sentences = [f"AT {_position(point)} {place} {motion}."]
    if advisory.accuracy is None:
        return sentences
    sentences += [f"POSITION {advisory.accuracy.upper()}.", f"{_winds(point)}."]
    if point.storm_nm:
        sentences.append(f"RADIUS OF OVER 50 KNOT WINDS {point.storm_nm} MILES.")
    wide_nm, narrow_nm = point.gale_nm
    if point.gale_side:
        sides = f"{point.gale_side.translate(_WORDS)} SEMICIRCLE AND {narrow_nm} MILES ELSEWHERE"
        sentences.append(f"RADIUS OF OVER 30 KNOT WINDS {wide_nm} MILES {sides}.")
    elif wide_nm:
        sentences.append(f"RADIUS OF OVER 30 KNOT WINDS {wide_nm} MILES.")
    return sentences


def _forecast(point: Point) -> list[str]:
    sentences = ["EXTENDED OUTLOOK."] if point.lead_h == 48 else []
    sentences.append(
        f"FORECAST POSITION FOR {point.time:%d%H%M}UTC AT {_position(point)} WITH"
        f" {point.circle_nm} MILES RADIUS OF 70 PERCENT PROBABILITY CIRCLE."
    )
    winds = f", {_winds(point)}" if point.wind_kt else ""
    sentences.append(f"{point.pressure_hpa} HPA{winds}.")
    if point.category == "LOW":
        sentences.append("BECOMING EXTRATROPICAL LOW.")
    elif point.category == "TD":
        sentences.append("BECOMING TROPICAL DEPRESSION.")
    return sentences


def _winds(point: Point) -> str:
    return f"MAX WINDS {point.wind_kt} KNOTS" + ("" if point.category == "LOW" else " NEAR CENTER")


def _position(point: Point) -> str:
    return f"{point.lat:04.1f}N {abs(point.lon):05.1f}{'W' if point.lon < 0 else 'E'}"
