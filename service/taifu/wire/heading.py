"""The abbreviated heading (WMO-No. 386, II 2.3.2) and JMA's domestic kana heading."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime

from taifu.model.base import Revision

_WMO = re.compile(
    r"([A-Z]{4}) ?([0-9]{2})? +([A-Z][A-Z0-9]{3}) +([0-9]{6})(?: +(\S{1,8}))?", re.IGNORECASE
)
_KANA = re.compile(r"([ｦ-ﾟ]{2,12}[0-9]{0,2}) +([ｦ-ﾟ]{2,12})(?: +([0-9]{6}))?(?: +(\S{1,8}))?")
# The notices spell ｷｼｮｳ with a small ｮ and JMA's own files with a large one.
_LARGE_KANA = str.maketrans("ｧｨｩｪｫｬｭｮｯ", "ｱｲｳｴｵﾔﾕﾖﾂ")
_REVISIONS: tuple[tuple[re.Pattern[str], Revision], ...] = (
    (re.compile(r"CC[A-Z]|COR[0-9]{0,2}|ﾃｲｾｲ[0-9]?"), "correction"),
    (re.compile(r"AMD[0-9]{0,2}|AA[A-Z]"), "amendment"),
    (re.compile(r"RR[A-Z]|RTD[0-9]{0,2}"), "delayed"),
)


@dataclass(frozen=True, slots=True)
class Heading:
    text: str
    """The line as it came, trimmed."""
    designator: str
    centre: str
    time_group: str | None = None
    """YYGGgg: day, hour and minute. A kana heading has none."""
    bbb: str | None = None

    @property
    def revision(self) -> Revision | None:
        if self.bbb is None:
            return None
        return next((name for form, name in _REVISIONS if form.fullmatch(self.bbb)), None)

    @property
    def revision_order(self) -> int:
        """1 for CCA, 2 for CCB and so on, since relays pass them on in any order."""
        if self.bbb and self.bbb[:2] in ("CC", "AA") and self.revision:
            return ord(self.bbb[2]) - ord("A") + 1
        return 0

    def time_near(self, reference: datetime) -> datetime | None:
        return nearest_time(self.time_group, reference) if self.time_group else None


def parse_heading(line: str) -> Heading | None:
    """Read one line as a heading. An odd time or BBB is kept for the reader to warn of."""
    text = line.strip()
    if match := _WMO.fullmatch(text):
        ttaa, ii, centre, time_group, bbb = match.groups()
        designator = ttaa.upper() + (ii or "00")
        return Heading(text, designator, centre.upper(), time_group, bbb and bbb.upper())
    if match := _KANA.fullmatch(text.translate(_LARGE_KANA)):
        return Heading(text, *match.groups())
    return None


def nearest_time(group: str, reference: datetime) -> datetime | None:
    """Date a YYGGgg group in the month that puts it nearest ``reference``; None if impossible."""
    day, hour, minute = int(group[:2]), int(group[2:4]), int(group[4:6])
    if day == reference.day and hour < 24 and minute < 60:
        return datetime(reference.year, reference.month, day, hour, minute, tzinfo=UTC)
    candidates = []
    for step in (-1, 0, 1):
        year, month = divmod(reference.year * 12 + reference.month - 1 + step, 12)
        try:
            candidates.append(datetime(year, month + 1, day, hour, minute, tzinfo=UTC))
        except ValueError:
            continue
    return min(candidates, key=lambda time: abs(time - reference), default=None)
