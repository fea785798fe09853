"""The passages of a text that each describe the storm at one time."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from taifu.products.japanese.terms import fold

Role = Literal["analysis", "estimate", "forecast"]

_CLOCK = (
    r"(?:(?P<lead>[0-9]{1,3})時間後の?)?(?:[0-9]{1,2}月)?(?<![0-9])(?P<day>[0-9]{1,2})日"
    r"(?P<half>午前|午後)?(?P<hour>[0-9]{1,2})時(?:(?P<minute>[0-9]{1,2})分)?"
)
_SENTENCE_TIME = re.compile(_CLOCK + r"(?:には?、?|の観測によると、?|現在、?|、)")
_ROW_TIME = re.compile(r"(?P<row>実況|推定|予報)" + _CLOCK)
_ROW_START = r"(?=(?:実況|推定|予報)(?:[0-9]{1,3}時間後)?[0-9]{1,2}日[0-9]{1,2}時)"
_LEGEND_START = r"(?=台風(?:や[温熱]帯低気圧)?の中心が予報円)"
_BREAK = re.compile(rf"。|\[[^\[\]]{{1,20}}\]|<[^<>]{{1,20}}>|{_ROW_START}|{_LEGEND_START}")
# Later sentences speak of winds on land in the same words, so only these carry a passage on.
_SEQUEL = re.compile(
    r"(?:また、?)?(?:(?:この)?(?:台風|[温熱]帯低気圧)[はの]、?)?"
    r"(?:中心(?:の|気圧|付近|から)|予報円の中心|最大(?:瞬間)?風速は|1時間に|ゆっくり|ほとんど停滞)"
)
_LOCATED = re.compile(r"[北南]緯[0-9]|にあって|にあり")
_TYPHOON = re.compile(r"台風第([0-9]{1,2})号")
_ROW_ROLES: dict[str, Role] = {"実況": "analysis", "推定": "estimate", "予報": "forecast"}


@dataclass(slots=True)
class Passage:
    """A sentence with a time and a place, or a block of a table, and the sentences that go on."""

    clock: re.Match[str]
    sequel: list[str]

    @property
    def opening(self) -> str:
        return self.clock.string

    @property
    def words(self) -> str:
        return "。".join((self.opening, *self.sequel))

    @property
    def role(self) -> Role:
        if row := self.clock.groupdict().get("row"):
            return _ROW_ROLES[row]
        if "推定" in self.opening:
            return "estimate"
        return "forecast" if self.clock["lead"] or "円内" in self.opening else "analysis"


def sentences(text: str, typhoon_count: int | None) -> Iterator[str]:
    """The folded sentences, less those that name another typhoon and not this one."""
    for sentence in _BREAK.split(fold(text)):
        named = {int(count) for count in _TYPHOON.findall(sentence)}
        is_foreign = typhoon_count is not None and named and typhoon_count not in named
        if sentence:
            # An empty stand-in still ends the passage before it.
            yield "" if is_foreign else sentence


def find_passages(text: str, typhoon_count: int | None) -> tuple[list[Passage], list[str]]:
    """The passages, and the sentences that give a latitude but belong to none."""
    passages: list[Passage] = []
    strays = []
    current = None
    for sentence in sentences(text, typhoon_count):
        clock = _ROW_TIME.match(sentence) or _SENTENCE_TIME.search(sentence)
        if clock and (clock.re is _ROW_TIME or _LOCATED.search(sentence, clock.end())):
            current = Passage(clock, [])
            passages.append(current)
        elif "北緯" in sentence:
            current = None
            strays.append(sentence)
        elif current and not clock and _SEQUEL.match(sentence):
            current.sequel.append(sentence)
        else:
            current = None
    return passages, strays
