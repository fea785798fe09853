"""The parts that JMA's XML telegrams share."""

from datetime import datetime, timedelta, timezone
from typing import NamedTuple

from taifu.simulator.advisory import Advisory

_JST = timezone(timedelta(hours=9))
_ROOT = "http://xml.kishou.go.jp/jmaxml1/"


class Edition(NamedTuple):
    control_title: str
    title: str
    info_kind: str
    version: str
    duration_h: int


def element(name: str, *content: object, **attributes: str | None) -> str:
    """The content is the simulator's own, and has nothing to escape."""
    start = name + "".join(f' {key}="{value}"' for key, value in attributes.items() if value)
    parts = [str(part) for part in content if part not in (None, "")]
    if not parts:
        return f"<{start}/>"
    if parts[0].startswith("<"):
        return "\n".join((f"<{start}>", *parts, f"</{name}>"))
    return f"<{start}>{''.join(parts)}</{name}>"


def jst(time: datetime) -> str:
    return time.astimezone(_JST).isoformat(timespec="seconds")


def kind(type_name: str, *parts: str) -> str:
    return element("Kind", element("Property", element("Type", type_name), *parts))


def name_kind(advisory: Advisory, *further: str) -> str:
    storm, named = advisory.storm, advisory.is_named
    name = element("Name", storm.name if named else None)
    kana = element("NameKana", storm.name_kana if named else None)
    number = element("Number", advisory.number)
    return kind("呼称", element("TyphoonNamePart", name, kana, number, *further))


def telegram(
    edition: Edition, advisory: Advisory, serial: int, sent_at: datetime, *infos: str
) -> bytes:
    control = element(
        "Control",
        element("Title", edition.control_title),
        element("DateTime", f"{sent_at:%Y-%m-%dT%H:%M:%SZ}"),
        element("Status", "通常"),
        element("EditorialOffice", "気象庁本庁"),
        element("PublishingOffice", "気象庁"),
    )
    head = element(
        "Head",
        element("Title", edition.title),
        element("ReportDateTime", jst(sent_at.replace(second=0))),
        element("TargetDateTime", jst(advisory.cycle)),
        element("TargetDuration", f"PT{edition.duration_h}H"),
        element("EventID", advisory.storm.tc_number),
        element("InfoType", "発表"),
        element("Serial", serial),
        element("InfoKind", edition.info_kind),
        element("InfoKindVersion", edition.version),
        element("Headline", element("Text")),
        xmlns=f"{_ROOT}informationBasis1/",
    )
    namespaces = {"xmlns": f"{_ROOT}body/meteorology1/", "xmlns:jmx_eb": f"{_ROOT}elementBasis1/"}
    body = element("Body", element("MeteorologicalInfos", *infos, type="台風情報"), **namespaces)
    report = element("Report", control, head, body, xmlns=_ROOT)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{report}\n'.encode()
