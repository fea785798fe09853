"""A WTJP's positions, movements and radii as fields. None where the words are impossible."""

import re
from typing import Any

from taifu.products.wtjp import wording

Fields = dict[str, Any]
"""A model's fields. They are validated together once the bulletin is read, which is quickest."""


def read_position(lat: str, north_south: str, lon: str, east_west: str) -> Fields | None:
    north, east = float(lat), float(lon)
    if north > 90 or east > 360:
        return None
    if east_west == "W":
        east = -east
    if abs(east) > 180:
        east = round((east + 180) % 360 - 180, 2)
    return {"lat": north if north_south == "N" else -north, "lon": east}


def read_movement(match: re.Match[str]) -> Fields | None:
    words, speed, slowly, stationary = match.groups()
    direction = wording.direction(words) if words else None
    if (words and direction is None) or not (direction or speed or slowly or stationary):
        return None
    return {
        "direction": direction,
        "speed_kt": int(speed) if speed else None,
        "slow": bool(slowly),
        "stationary": bool(stationary),
    }


def read_radii(text: str) -> list[Fields] | None:
    radii: list[Fields] = []
    at = 0
    while at < len(text):
        match = wording.RADIUS.match(text, at)
        if match is None:
            return None
        miles, words, extent, elsewhere = match.groups()
        direction = wording.direction(words) if words else None
        if words and direction is None:
            return None
        extent = (extent or elsewhere or "circle").lower()
        radii.append({"direction": direction, "extent": extent, "radius_nm": int(miles)})
        at = match.end()
    return sorted(radii, key=lambda radius: -radius["radius_nm"])
