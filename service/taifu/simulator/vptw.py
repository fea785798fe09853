"""Writes VPTW60–65, 40–45 and 50–55, after JMA's sample telegrams and notice 493, annex 1."""

from datetime import datetime

from taifu.simulator import units
from taifu.simulator.advisory import Advisory, Point
from taifu.simulator.geography import degrees_minutes, opposite, whereabouts
from taifu.simulator.jmaxml import Edition, element, jst, kind, name_kind, telegram

_TITLE = "台風解析・予報情報"
_FIVE_DAYS, _THREE_DAYS = f"{_TITLE}（５日予報）", f"{_TITLE}（３日予報）"
_EDITIONS = {
    "VPTW": Edition(f"{_FIVE_DAYS}（Ｈ３０）", _TITLE, _FIVE_DAYS, "1.0_2", 120),
    "VPTW4": Edition(_THREE_DAYS, _TITLE, _THREE_DAYS, "1.0_0", 72),
    "VPTW5": Edition(_FIVE_DAYS, _TITLE, _FIVE_DAYS, "1.0_0", 120),
}
_REMARKS = {
    None: None,
    "developing": "台風発生予想",
    "formed": "台風発生",
    "entered": "台風発生（域外から入る）",
    "hourly": "発表間隔変更（３時間毎から毎時）",
    "three_hourly": "発表間隔変更（毎時から３時間毎）",
    "extratropical": "台風消滅（温帯低気圧化）",
    "depression": "台風消滅（熱帯低気圧化）",
    "out_of_area": "台風消滅（域外へ出る）",
    "faded": "台風発生の可能性が小さくなった",
}
_CLASSES = {"TD": "熱帯低気圧", "LOW": "温帯低気圧"}
_SIZES = (None, "大型", "超大型")
_INTENSITIES = (None, "強い", "非常に強い", "猛烈な")
_ACCURACIES = {None: None, "good": "正確", "fair": "ほぼ正確", "poor": "不確実"}
_KANJI = str.maketrans("NESW", "北東南西")
_FULL_WIDTH = str.maketrans("0123456789.", "０１２３４５６７８９．")
_UNIT_WORDS = {"km": "キロ", "km/h": "キロ", "m/s": "メートル", "hPa": "ヘクトパスカル"}


def write(advisory: Advisory, sent_at: datetime, family: str = "VPTW") -> bytes:
    edition = _EDITIONS[family]
    infos = [_analysis(advisory)]
    if advisory.estimate:
        infos.append(_info("推定　１時間後", advisory.estimate, *_state(advisory.estimate, None)))
    infos += [_forecast(point, family) for point in advisory.forecasts_to(edition.duration_h)]
    return telegram(edition, advisory, advisory.serial, sent_at, *infos)


def _info(label: str, point: Point, *content: str) -> str:
    time = element("DateTime", jst(point.time), type=label)
    return element("MeteorologicalInfo", time, element("Item", *content))


def _analysis(advisory: Advisory) -> str:
    point = advisory.analysis
    name = name_kind(advisory, element("Remark", _REMARKS[advisory.notice]))
    classes, centre, winds, area = _state(point, advisory.accuracy)
    return _info("実況", point, name, classes, centre, "" if advisory.is_last else winds, area)


def _state(point: Point, accuracy: str | None) -> tuple[str, str, str, str]:
    size = element("jmx_eb:AreaClass", _SIZES[point.size], type="大きさ階級")
    position = _coordinates("jmx_eb:Coordinate", point, _ACCURACIES[accuracy])
    gale_axes = _axes(point.gale_side, *point.gale_nm)
    storm_area = _wind_area("暴風域", 50, _axes(None, point.storm_nm))
    return (
        _classes(point, size),
        kind("中心", element("CenterPart", position, *_motion(point), _pressure(point))),
        kind("風", _winds(point), storm_area, _wind_area("強風域", 30, gale_axes)),
        _area("強風域", point, gale_axes),
    )


def _forecast(point: Point, family: str) -> str:
    hours = f"{point.lead_h}時間後".translate(_FULL_WIDTH)
    axes = _axes(None, point.circle_nm, radius_type="７０パーセント確率半径")
    base_point = _coordinates("jmx_eb:BasePoint", point)
    centre = [element("ProbabilityCircle", base_point, axes, type="予報円"), *_motion(point)]
    area = _area("予報円", point, axes)
    if family == "VPTW5" and point.lead_h > 72:
        no_class = element("ClassPart", element("jmx_eb:TyphoonClass", type="熱帯擾乱種類"))
        kinds = (kind("階級", no_class), kind("中心", element("CenterPart", *centre)))
        return _info(f"延長予報　{hours}", point, *kinds, area)
    warning_area = _wind_area("暴風警戒域", 50, _axes(None, point.warning_nm))
    return _info(
        f"予報　{hours}",
        point,
        _classes(point),
        kind("中心", element("CenterPart", *centre, _pressure(point))),
        kind("風", _winds(point), "" if family == "VPTW5" else warning_area),
        area,
    )


def _classes(point: Point, size: str = "") -> str:
    name = f"{_CLASSES.get(point.category, '台風')}({point.category})"
    category = element("jmx_eb:TyphoonClass", name, type="熱帯擾乱種類")
    intensity = element("jmx_eb:IntensityClass", _INTENSITIES[point.intensity], type="強さ階級")
    return kind("階級", element("ClassPart", category, size, intensity))


def _coordinates(name: str, point: Point, condition: str | None = None) -> str:
    side, sign = ("西経", "-") if point.lon < 0 else ("東経", "+")
    lat, lon = degrees_minutes(point.lat), degrees_minutes(point.lon)
    forms = (
        (
            "度",
            f"{point.lat:+05.1f}{point.lon:+06.1f}/",
            f"北緯{point.lat}度{side}{abs(point.lon)}度",
        ),
        (
            "度分",
            f"+{lat[0]:02d}{lat[1]:02d}{sign}{lon[0]:03d}{lon[1]:02d}/",
            f"北緯{lat[0]}度{lat[1]:02d}分{side}{lon[0]}度{lon[1]:02d}分",
        ),
    )
    return "\n".join(
        element(
            name,
            value,
            type=f"中心位置（{unit}）",
            condition=condition,
            description=words.translate(_FULL_WIDTH),
        )
        for unit, value, words in forms
    )


def _kanji(direction: str) -> str:
    return direction.translate(_KANJI)


def _motion(point: Point) -> list[str]:
    place, side, distance_km = whereabouts(point.position)
    words = f"{place.name}の{_kanji(side)}約{distance_km}km" if side else place.name
    heading = {"type": "移動方向", "unit": "１６方位漢字"}
    if point.is_stationary:
        still = {"type": "移動速度", "condition": "ほとんど停滞", "description": "ほとんど停滞"}
        return [
            element("Location", words),
            element("jmx_eb:Direction", condition="不定", description="不定", **heading),
            *(element("jmx_eb:Speed", unit=unit, **still) for unit in ("ノット", "km/h")),
        ]
    return [
        element("Location", words),
        element("jmx_eb:Direction", _kanji(point.direction), **heading),
        _quantity("Speed", "移動速度", point.speed_kt, "ノット"),
        _quantity("Speed", "移動速度", units.speed_kmh(point.speed_kt), "km/h", "毎時"),
    ]


def _quantity(
    name: str, type_name: str, value: int, unit: str, prefix: str = "", condition: str | None = None
) -> str:
    suffix = "以上" if condition == "以上" else ""
    words = f"{prefix}{value}{_UNIT_WORDS.get(unit, unit)}{suffix}".translate(_FULL_WIDTH)
    return element(
        f"jmx_eb:{name}", value, type=type_name, unit=unit, condition=condition, description=words
    )


def _pressure(point: Point) -> str:
    return _quantity("Pressure", "中心気圧", point.pressure_hpa, "hPa", "中心気圧")


def _wind_speeds(type_name: str, wind_kt: int, prefix: str, condition: str | None) -> str:
    return "\n".join(
        _quantity("WindSpeed", type_name, value, unit, prefix + type_name, condition)
        for value, unit in ((wind_kt, "ノット"), (units.wind_ms(wind_kt), "m/s"))
    )


def _winds(point: Point) -> str:
    wind_kt = point.wind_kt or 0
    prefix, condition = ("中心付近の", "中心付近") if point.is_tropical_storm else ("", "なし")
    return element(
        "WindPart",
        _wind_speeds("最大風速", wind_kt, prefix, condition),
        _wind_speeds("最大瞬間風速", wind_kt and units.gust_kt(wind_kt), "", None),
    )


def _wind_area(type_name: str, threshold_kt: int, axes: str) -> str:
    threshold = _wind_speeds("風速", threshold_kt, "", "以上")
    return element("WarningAreaPart", threshold, element("jmx_eb:Circle", axes), type=type_name)


def _axes(side: str | None, *radii_nm: int, radius_type: str = "半径") -> str:
    sides = (side, opposite(side)) if side else (None,)
    axes = (_axis(each, radii_nm[index], radius_type) for index, each in enumerate(sides))
    return element("jmx_eb:Axes", *axes)


def _axis(side: str | None, radius_nm: int, radius_type: str) -> str:
    whole = None if side else "全域"
    direction = element(
        "jmx_eb:Direction",
        side and _kanji(side),
        type="方向",
        unit="８方位漢字",
        condition=whole,
        description=whole,
    )
    prefix = "" if radius_type == "半径" else "中心が７０パーセントの確率で入る予報円の半径"
    absent = {"type": radius_type, "condition": "なし", "description": "なし"}
    radii = (
        _quantity("Radius", radius_type, value, unit, prefix)
        if value
        else element("jmx_eb:Radius", unit=unit, **absent)
        for value, unit in ((radius_nm, "海里"), (units.radius_km(radius_nm), "km"))
    )
    return element("jmx_eb:Axis", direction, *radii)


def _area(type_name: str, point: Point, axes: str) -> str:
    base_point = _coordinates("jmx_eb:BasePoint", point)
    circle = element("jmx_eb:Circle", base_point, axes, type=type_name)
    return element("Area", element("Name", "熱帯低気圧"), circle)
