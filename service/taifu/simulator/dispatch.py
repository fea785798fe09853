"""One bulletin as it leaves JMA."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime

from taifu.simulator.advisory import Advisory
from taifu.simulator.storm import MadeUpStorm
from taifu.wire.bulletin import Bulletin
from taifu.wire.heading import parse_heading

_EOL = "\r\r\n"


@dataclass(frozen=True, slots=True, eq=False)
class Dispatch:
    time: datetime
    """When it is sent."""
    family: str
    product: str
    cycle: datetime
    advisory: Advisory | None = field(repr=False)
    """The values that went in. None for a basin chart."""
    heading: str = field(repr=False)
    file_name: str = field(repr=False)
    write: Callable[[], bytes | list[str]] = field(repr=False)
    """Makes the body: bytes, or the lines of a text bulletin."""

    @property
    def storm(self) -> MadeUpStorm | None:
        return self.advisory.storm if self.advisory else None

    @property
    def data(self) -> bytes:
        """The content of the file `file_name`, in which only a text bulletin has its heading."""
        body = self.write()
        return body if isinstance(body, bytes) else encode([self.heading, *body])

    @property
    def bulletin(self) -> Bulletin:
        """As it goes over a socket: with a heading and no file name."""
        body = self.write()
        content = body if isinstance(body, bytes) else encode(body)
        return Bulletin(content, parse_heading(self.heading))


def encode(lines: list[str]) -> bytes:
    return _EOL.join(lines).encode("cp932")


def as_file(bulletin: Bulletin) -> bytes:
    """The heading, if it has one, and the body."""
    heading = encode([bulletin.heading.text, ""]) if bulletin.heading else b""
    return heading + bulletin.body
