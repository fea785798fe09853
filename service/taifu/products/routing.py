"""Which product a bulletin is: by heading and centre, else by file name, else by content."""

import re
from typing import NamedTuple

from taifu.products.catalogue import BY_NAME, FAMILIES
from taifu.products.jmaxml import read_title
from taifu.products.product import Family
from taifu.wire.bulletin import Bulletin
from taifu.wire.text import is_binary, is_xml


class Route(NamedTuple):
    family: Family
    product: str


_BY_DESIGNATOR = {
    designator: Route(family, product)
    for family in FAMILIES
    for designator, product in family.designators.items()
}
_RECOGNISERS = tuple(dict.fromkeys(family.recognise for family in FAMILIES if family.recognise))
_XML_TITLES = sorted(
    ((title, family) for family in FAMILIES for title in family.xml_titles),
    key=lambda entry: -len(entry[0]),
)
_CODE_IN_NAME = re.compile(r"(?<![A-Z0-9])[A-Z]{4}[0-9]{2}(?![0-9])")

_OUR_LETTERS = b"|".join(sorted({code[:4].encode() for code in _BY_DESIGNATOR if code.isascii()}))
PLAINLY_FOREIGN = re.compile(
    rb"\x01\r\r\n(?:[0-9]{3,5} ?\r\r\n)?(?!%b)[A-Z]{4}[0-9]{2} [A-Z]{4} [0-9]{6}(?: [A-Z]{3})?"
    # Octets 22 and 23 of a GRIB2 message are its centre, and 34 is Tokyo.
    rb"\r\r\n(?![\r\n \x02]*+(?:GRIB(?s:.){17}\x00\x22|\x89PNG|\x1f\x8b|PK\x03|BZh))" % _OUR_LETTERS
)
"""Matches at the SOH of a well-formed message that `route` would turn down anyway.

A link may drop these unopened. It is only a short cut: anything odd takes the long way.
"""


def route(bulletin: Bulletin) -> Route | None:
    heading = bulletin.heading
    if heading is not None:
        found = _BY_DESIGNATOR.get(heading.designator)
        if found and heading.centre in found.family.centres:
            return found
        # The grids and charts have no heading of their own, and travel under any.
        return _recognise(bulletin) if is_binary(bulletin.body) else None
    if is_xml(bulletin.body):
        return _route_xml(bulletin)
    named = route_name(bulletin.file_name)
    found = _recognise(bulletin)
    if found is None:
        # A file whose name promises one of ours is rejected aloud, not dropped in silence.
        return named
    return named if named and named.family.decode is found.family.decode else found


def may_hide_ours(bulletin: Bulletin) -> bool:
    """It could not be opened, and no heading shows it to be foreign."""
    return bulletin.fault is not None and bulletin.heading is None


def route_name(file_name: str | None) -> Route | None:
    """Route by a product code in a name such as ``20240819124216_0_VPTW60_010000.xml``."""
    codes = _CODE_IN_NAME.findall(file_name.upper()) if file_name else ()
    return next((_BY_DESIGNATOR[code] for code in codes if code in _BY_DESIGNATOR), None)


def _recognise(bulletin: Bulletin) -> Route | None:
    for recognise in _RECOGNISERS:
        if found := recognise(bulletin):
            return Route(BY_NAME[found[0]], found[1])
    return None


def _route_xml(bulletin: Bulletin) -> Route | None:
    if named := route_name(bulletin.file_name) or _recognise(bulletin):
        return named
    # A new edition adds a suffix such as （Ｒ０８）, so the longest matching start decides.
    title = read_title(bulletin.body) or ""
    family = next((family for start, family in _XML_TITLES if title.startswith(start)), None)
    return Route(family, family.name) if family else None
