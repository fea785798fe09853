"""The JMA socket procedure (JMAソケット手順).

Its specification was not available. The layouts are those that public receivers agree on.
"""

import contextlib
import re
import struct
from dataclasses import dataclass

from taifu.wire.bulletin import Bulletin
from taifu.wire.framing import PREFIX_BYTES, Framer, frame
from taifu.wire.heading import Heading, parse_heading

HEALTH_CHECK = frame(b"EN", b"chk")
HEALTH_REPLY = frame(b"EN", b"CHK")
BCH_BYTES = 20

_KINDS = (b"AN", b"BI", b"FX", b"JL", b"aN", b"bI", b"fX", b"jL", b"EN")
_ECHOED_BYTES = PREFIX_BYTES + BCH_BYTES

# The bulletin control header (電文制御ヘッダ): widths in bits, the most significant first.
_BCH_LAYOUT = (
    ("version", 4), ("length_words", 4),                                    # byte 0
    ("reserved_1", 4), ("sequence", 20),                                    # 1-3
    ("relay", 1), ("earthquake", 1), ("reserved_4", 1), ("test", 1),        # 4
    ("xml", 2), ("confidentiality", 2),
    ("attribute", 4), ("distribution", 4),                                  # 5
    ("major_class", 4), ("minor_class", 4),                                 # 6
    ("reserved_7", 8),                                                      # 7
    ("resend", 1), ("second_attribute", 3), ("second_type", 4),             # 8
    ("heading_bytes", 8),                                                   # 9
    ("checksum", 16),                                                       # 10-11
    ("sender", 32), ("receiver", 32),                                       # 12-19
)  # fmt: skip
_SHIFT_JIS, _JIS_KANJI, _BINARY = 2, 3, 5
_VERSION_WITHOUT_CHECKSUM = 1

# The addressed form has two more lines before the STX.
_BEFORE_STX = re.compile(rb"[\r\n]*([^\r\n\x02]{0,64})[^\x02]{0,192}\x02\r*\n?")
_FIRST_LINE = re.compile(rb"[\r\n]*([^\r\n]{0,64})[\r\n]*")


def read_bch(header: bytes) -> dict[str, int]:
    bits, left = int.from_bytes(header[:BCH_BYTES]), BCH_BYTES * 8
    fields = {}
    for name, width in _BCH_LAYOUT:
        left -= width
        fields[name] = bits >> left & (1 << width) - 1
    return fields


def write_bch(**fields: int) -> bytes:
    fields = {"version": 4, "length_words": BCH_BYTES // 4} | fields
    bits = 0
    for name, width in _BCH_LAYOUT:
        bits = bits << width | fields.get(name, 0) & (1 << width) - 1
    header = bits.to_bytes(BCH_BYTES)
    return header[:10] + bch_checksum(header).to_bytes(2) + header[12:]


def bch_checksum(header: bytes) -> int:
    """The Internet checksum (RFC 1071) of the header without its own checksum field."""
    total: int = sum(struct.unpack_from(">5H2x4H", header))
    while total > 0xFFFF:
        total = (total & 0xFFFF) + (total >> 16)
    return total ^ 0xFFFF


@dataclass(frozen=True, slots=True)
class Telegram:
    bulletin: Bulletin
    binary: bool = False
    checksum_matches: bool = True


@dataclass(frozen=True, slots=True)
class Record:
    raw: bytes
    """With its prefix."""

    @property
    def kind(self) -> bytes:
        return self.raw[8:PREFIX_BYTES]

    @property
    def acknowledgement(self) -> bytes | None:
        """The reply that a checkpoint asks for."""
        return frame(b"EN", b"ACK" + self.raw[:_ECHOED_BYTES]) if self.kind[:1].islower() else None

    def open(self) -> Telegram:
        """Read a data record. Never raises."""
        content = self.raw[PREFIX_BYTES:]
        if self.kind.upper() == b"JL":
            return Telegram(Bulletin(content), binary=True)
        bch = read_bch(content)
        start, heading_bytes = bch["length_words"] * 4, bch["heading_bytes"]
        if len(content) < BCH_BYTES or start < BCH_BYTES or start + heading_bytes > len(content):
            fault = f"The JMA socket record of {len(content)} bytes has no sound control header."
            return Telegram(Bulletin(content, fault=fault))
        binary = bch["attribute"] == _BINARY or self.kind.upper() != b"AN"
        if binary:
            body_at = start + heading_bytes
            bulletin = Bulletin(content[body_at:], _read_heading(content[start:body_at]))
        else:
            bulletin = _read_text(content[start:], bch["attribute"])
        bulletin.drill = bool(bch["test"])
        unchecked = bch["version"] == _VERSION_WITHOUT_CHECKSUM
        return Telegram(bulletin, binary, unchecked or bch["checksum"] == bch_checksum(content))


class JmaFramer(Framer):
    def __init__(self, max_frame_bytes: int) -> None:
        super().__init__(_KINDS, max_frame_bytes)

    def feed(self, chunk: bytes) -> list[Record]:
        """The records that this chunk completes."""
        if self.fault:
            return []
        buffer = self._buffer
        buffer += chunk
        records = []
        at = 0
        while True:
            self._check_prefix(at)
            if self.fault or len(buffer) < at + PREFIX_BYTES:
                break
            end = at + PREFIX_BYTES + int(buffer[at : at + 8])
            if end > len(buffer):
                break
            records.append(Record(bytes(buffer[at:end])))
            self.frames += 1
            at = end
        del buffer[:at]
        return records


def write_checkpoint(bulletin: Bulletin, sequence: int, *, binary: bool) -> Record:
    """A record that asks to be acknowledged."""
    heading = b"\n" + bulletin.heading.text.encode("cp932", "replace") if bulletin.heading else b""
    fields = {"sequence": int(str(sequence % 100_000), 16), "test": int(bulletin.drill)}
    if binary:
        bch = write_bch(attribute=_BINARY, heading_bytes=len(heading), **fields)
        return Record(frame(b"bI", bch + heading + bulletin.body))
    bch = write_bch(attribute=_SHIFT_JIS, **fields)
    return Record(frame(b"aN", bch + heading + b"\n\x02\n" + bulletin.body + b"\n\x03"))


def _read_text(text: bytes, attribute: int) -> Bulletin:
    if found := _BEFORE_STX.match(text):
        heading, body = _read_heading(found[1]), text[found.end() :]
    elif (found := _FIRST_LINE.match(text)) and (heading := parse_heading(_line(found[1]))):
        body = text[found.end() :]
    else:
        heading, body = None, text
    if (trimmed := body.rstrip(b"\r\n")).endswith(b"\x03"):
        body = trimmed[:-1].removesuffix(b"\n")
    if attribute == _JIS_KANJI:
        with contextlib.suppress(UnicodeDecodeError):
            body = body.decode("iso2022_jp_ext").encode()
    return Bulletin(body, heading)


def _read_heading(raw: bytes) -> Heading | None:
    line = _line(raw)
    fields = line.split()
    # A domestic heading need not fit any grammar of ours, and still says whose bulletin it is.
    return parse_heading(line) or (Heading(line, *fields[:2]) if len(fields) > 1 else None)


def _line(raw: bytes) -> str:
    return raw.decode("cp932", "replace").strip("\0\x02\r\n ")
