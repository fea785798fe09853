"""Distances, bearings, and rough positions of the places that bulletins name."""

import math
from typing import NamedTuple

KM_PER_NM = 1.852
COMPASS = (
    "N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE",
    "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW",
)  # fmt: skip

LatLon = tuple[float, float]
"""Degrees north and east. Longitudes run on past 180, so that a track has no jump."""


class Place(NamedTuple):
    code: int
    name: str
    kana: str
    position: LatLon
    english: str = ""


class Whereabouts(NamedTuple):
    """A sea, or a direction and distance from a landmark."""

    place: Place
    direction: str | None = None
    distance_km: int = 0


# Codes and names are those of notice 290's table B19197.
SEAS = (
    Place(57001, "日本海", "ﾆﾎﾝｶｲ", (40, 135), "SEA OF JAPAN"),
    Place(57003, "黄海", "ｺｳｶｲ", (36, 123), "YELLOW SEA"),
    Place(57004, "東シナ海", "ﾋｶﾞｼｼﾅｶｲ", (29, 125), "EAST CHINA SEA"),
    Place(57005, "オホーツク海", "ｵﾎｰﾂｸｶｲ", (51, 148), "SEA OF OKHOTSK"),
    Place(57007, "南シナ海", "ﾐﾅﾐｼﾅｶｲ", (16, 115), "SOUTH CHINA SEA"),
    Place(57008, "日本の東", "ﾆﾎﾝﾉﾋｶﾞｼ", (37, 147), "SEA EAST OF JAPAN"),
    Place(57009, "日本のはるか東", "ﾆﾎﾝﾉﾊﾙｶﾋｶﾞｼ", (37, 165), "SEA FAR EAST OF JAPAN"),
    Place(57010, "日本の南", "ﾆﾎﾝﾉﾐﾅﾐ", (26, 135), "SEA SOUTH OF JAPAN"),
    Place(57012, "沖縄の南", "ｵｷﾅﾜﾉﾐﾅﾐ", (22, 127), "SEA SOUTH OF OKINAWA"),
    Place(57029, "フィリピンの東", "ﾌｲﾘﾋﾟﾝﾉﾋｶﾞｼ", (14, 131), "SEA EAST OF PHILIPPINES"),
    Place(57034, "マーシャル諸島", "ﾏｰｼﾔﾙｼﾖﾄｳ", (11, 170), "MARSHALLS"),
    Place(57036, "ミッドウェー諸島近海", "ﾐﾂﾄﾞｳｴｰｼﾖﾄｳｷﾝｶｲ", (28, 181), "NEAR MIDWAY"),
    Place(57038, "マリアナ諸島", "ﾏﾘｱﾅｼﾖﾄｳ", (16, 145), "MARIANAS"),
    Place(57042, "南鳥島近海", "ﾐﾅﾐﾄﾘｼﾏｷﾝｶｲ", (23, 156), "NEAR MINAMITORISHIMA"),
    Place(57043, "小笠原近海", "ｵｶﾞｻﾜﾗｷﾝｶｲ", (26, 143), "NEAR OGASAWARA"),
    Place(57049, "華南", "ｶﾅﾝ", (25, 111), "SOUTH CHINA"),
)
LANDMARKS = (
    Place(51402, "銚子市", "ﾁﾖｳｼｼ", (35.7, 140.8)),
    Place(54801, "那覇市", "ﾅﾊｼ", (26.2, 127.7)),
    Place(55014, "潮岬", "ｼｵﾉﾐｻｷ", (33.4, 135.8)),
    Place(55016, "足摺岬", "ｱｼｽﾞﾘﾐｻｷ", (32.7, 133.0)),
    Place(55024, "奄美大島", "ｱﾏﾐｵｵｼﾏ", (28.3, 129.4)),
    Place(55032, "宮古島", "ﾐﾔｺｼﾞﾏ", (24.8, 125.3)),
    Place(55046, "南大東島", "ﾐﾅﾐﾀﾞｲﾄｳｼﾞﾏ", (25.8, 131.2)),
)
_LANDMARK_RANGE_KM = (20, 300)

# By the longest matching start of an area's code: the middle of its prefecture or island group.
AREA_POSITIONS: dict[str, LatLon] = {
    "011": (45.1, 142.0), "012": (43.9, 142.3), "013": (44.0, 143.8), "014": (43.1, 144.0),
    "015": (42.6, 141.9), "016": (43.2, 141.3), "017": (42.0, 140.4), "02": (40.8, 140.8),
    "03": (39.6, 141.4), "04": (38.4, 140.9), "05": (39.7, 140.4), "06": (38.4, 140.1),
    "07": (37.4, 140.2), "08": (36.3, 140.3), "09": (36.7, 139.8), "10": (36.5, 139.0),
    "11": (36.0, 139.4), "12": (35.5, 140.2), "13": (35.7, 139.5), "13002": (34.6, 139.3),
    "13003": (33.5, 139.7), "13004": (27.1, 142.2), "14": (35.4, 139.3), "15": (37.5, 138.9),
    "16": (36.6, 137.3), "17": (36.8, 136.8), "18": (35.8, 136.2), "19": (35.6, 138.6),
    "20": (36.1, 138.0), "21": (35.8, 137.1), "22": (35.0, 138.3), "23": (35.0, 137.2),
    "24": (34.5, 136.4), "25": (35.2, 136.1), "26": (35.2, 135.5), "27": (34.6, 135.5),
    "28": (35.0, 134.8), "29": (34.3, 135.9), "30": (33.9, 135.5), "31": (35.4, 133.9),
    "32": (35.1, 132.6), "33": (34.9, 133.8), "34": (34.6, 132.8), "35": (34.2, 131.6),
    "36": (33.9, 134.2), "37": (34.2, 134.0), "38": (33.6, 132.9), "39": (33.4, 133.4),
    "40": (33.5, 130.7), "41": (33.3, 130.1), "42": (32.9, 129.8), "43": (32.6, 130.8),
    "44": (33.2, 131.4), "45": (32.2, 131.3), "46": (31.6, 130.6), "46003": (30.4, 130.7),
    "46004": (28.3, 129.4), "471": (26.4, 127.8), "472": (25.8, 131.2), "473": (24.8, 125.3),
    "474": (24.4, 124.0),
}  # fmt: skip


def offset_nm(start: LatLon, end: LatLon) -> tuple[float, float]:
    """Miles north and east, on a plane: near enough over a storm's width."""
    shrink = math.cos(math.radians((start[0] + end[0]) / 2))
    return (end[0] - start[0]) * 60, (end[1] - start[1]) * 60 * shrink


def distance_nm(start: LatLon, end: LatLon) -> float:
    return math.hypot(*offset_nm(start, end))


def compass_point(start: LatLon, end: LatLon) -> str:
    north, east = offset_nm(start, end)
    return COMPASS[round(math.degrees(math.atan2(east, north)) / 22.5) % 16]


def opposite(direction: str) -> str:
    return COMPASS[(COMPASS.index(direction) + 8) % 16]


def nearest(places: tuple[Place, ...], position: LatLon) -> Place:
    return min(places, key=lambda place: distance_nm(place.position, position))


def whereabouts(position: LatLon) -> Whereabouts:
    landmark = nearest(LANDMARKS, position)
    distance_km = round(distance_nm(landmark.position, position) * KM_PER_NM / 10) * 10
    if _LANDMARK_RANGE_KM[0] <= distance_km <= _LANDMARK_RANGE_KM[1]:
        return Whereabouts(landmark, compass_point(landmark.position, position), distance_km)
    return Whereabouts(nearest(SEAS, position))


def degrees_minutes(degrees: float) -> tuple[int, int]:
    """The size of an angle given in tenths, with the minutes rounded to five as JMA does."""
    whole, tenths = divmod(round(abs(degrees) * 10), 10)
    return whole, round(tenths * 6 / 5) * 5
