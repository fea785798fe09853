"""Writes FXJP61–72 (notice 493, annex 3)."""

from collections.abc import Iterable

from taifu.simulator.advisory import Advisory
from taifu.simulator.risk import area_risk, areas

PREFECTURES = {
    61: (47,),
    62: (45, 46),
    63: (35, 40, 41, 42, 43, 44),
    64: (36, 37, 38, 39),
    65: (31, 32, 33, 34),
    66: (25, 26, 27, 28, 29, 30),
    67: (15, 16, 17, 18),
    68: (21, 22, 23, 24),
    69: (19, 20),
    70: (8, 9, 10, 11, 12, 13, 14),
    71: (2, 3, 4, 5, 6, 7),
    72: (1,),
}
"""By ii. An area's code starts with its prefecture's number."""

_STX, _ETX = "\x02", "\x03"
_INDENT = " " * 6


def write(advisory: Advisory, ii: int) -> list[str]:
    risk = area_risk(advisory)
    lines = [
        _STX,
        f"T{advisory.number} Reference:{advisory.serial}",
        f"{advisory.cycle:%Y.%m.%d.%H}UTC",
        *_rows(_INDENT, list(range(3, 121, 3)), (f"0-{end_h}" for end_h in range(24, 121, 24))),
    ]
    for column, area in enumerate(areas()):
        if int(area.code[:2]) in PREFECTURES[ii] and risk.cumulative[-1, column]:
            by_period, cumulative = risk.by_period[:, column], risk.cumulative[:, column]
            lines += _rows(area.code, by_period.tolist(), cumulative.tolist())
    return [*lines, "END =", "", _ETX]


def _rows(code: str, by_period: list[int], cumulative: Iterable[int | str]) -> list[str]:
    return [
        code + "".join(f"{value:3d}" for value in by_period[:20]),
        _INDENT + "".join(f"{value:3d}" for value in by_period[20:]),
        _INDENT + "".join(f"{value:>6}" for value in cumulative),
    ]
