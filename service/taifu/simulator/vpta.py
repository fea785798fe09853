"""Writes VPTA50–55, after JMA's sample telegram."""

from datetime import datetime

from taifu.simulator.advisory import Advisory
from taifu.simulator.jmaxml import Edition, element, jst, kind, name_kind, telegram
from taifu.simulator.risk import Area, area_risk, areas, periods
from taifu.simulator.storm import HOUR

FEW_AREAS = ("130011", "130040", "390011", "460011", "471011", "472000")
"""Tokyo, Ogasawara, Kochi, Kagoshima, Okinawa and Daitojima."""

_TITLE = "台風の暴風域に入る確率"
_EDITION = Edition(_TITLE, _TITLE, _TITLE, "1.4_0", 120)
_VALUE = '<FiftyKtWindProbability {}unit="%">{}</FiftyKtWindProbability>'


def write(advisory: Advisory, serial: int, sent_at: datetime, *, all_areas: bool) -> bytes:
    risk = area_risk(advisory)
    chosen = [(at, area) for at, area in enumerate(areas()) if all_areas or area.code in FEW_AREAS]
    start = element("DateTime", jst(advisory.cycle))
    name = element("Item", name_kind(advisory))
    infos = [element("MeteorologicalInfo", start, name, type="台風呼称")]
    for day, values in enumerate(risk.cumulative.tolist(), 1):
        infos.append(
            element(
                "MeteorologicalInfo",
                start,
                element("Duration", f"PT{day * 24}H"),
                element("Name", f"{day * 24}時間先"),
                *(_item(area, [_VALUE.format("", values[at])]) for at, area in chosen),
                type=f"{_TITLE}（{day}日積算）",
            )
        )
    by_area = risk.by_period.T.tolist()
    items = (
        _item(area, [_VALUE.format(f'refID="{ref}" ', v) for ref, v in enumerate(by_area[at], 1)])
        for at, area in chosen
    )
    series = element("TimeSeriesInfo", _time_defines(advisory.cycle), *items)
    return telegram(_EDITION, advisory, serial, sent_at, *infos, series)


def _time_defines(cycle: datetime) -> str:
    defines = (
        element(
            "TimeDefine",
            element("DateTime", jst(cycle + start_h * HOUR)),
            element("Duration", "PT3H"),
            timeId=str(time_id),
        )
        for time_id, (start_h, _) in enumerate(periods(5, cumulative=False), 1)
    )
    return element("TimeDefines", *defines)


def _item(area: Area, values: list[str]) -> str:
    part = "\n".join(("<FiftyKtWindProbabilityPart>", *values, "</FiftyKtWindProbabilityPart>"))
    place = element(
        "Area",
        element("Name", area.name),
        element("Code", area.code),
        element("Prefecture", area.prefecture),
        element("PrefectureCode", area.prefecture_code),
    )
    return element("Item", kind(_TITLE, part), place)
