"""Where a binary body ends. GRIB, BUFR and PNG all state their own length."""

import re
import struct
from collections.abc import Iterator
from typing import NamedTuple

PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"
MESSAGE_START = re.compile(rb"GRIB...[\x01\x02]|BUFR...[\x02-\x05]|\x89PNG\r\n\x1a\n", re.DOTALL)
PACKED_START = re.compile(rb"\x1f\x8b\x08|PK\x03\x04|PK\x05\x06|BZh[1-9](?:1AY&SY|\x17rE8P)")
BODY_START = re.compile(rb"[\r\n \x02]*+(?=GRIB|BUFR|\x89PNG|%b)" % PACKED_START.pattern)
"""Matches the line ends that some senders put before a binary or compressed body."""

_CHUNK_HEAD = struct.Struct(">I4s")
_CHUNK_FRAME_BYTES = 12


class Chunk(NamedTuple):
    """A PNG chunk, from its length field to its CRC. It may claim to end beyond the data."""

    name: bytes
    start: int
    end: int


class Extent(NamedTuple):
    end: int
    """Where a whole message ends, or up to where a broken one is sound."""
    is_whole: bool


def png_chunks(data: bytes, start: int = 0) -> Iterator[Chunk]:
    """Walk the chunks of the PNG at ``start``, up to IEND or the first that has no name."""
    position = start + len(PNG_SIGNATURE)
    while position + _CHUNK_HEAD.size <= len(data):
        length, name = _CHUNK_HEAD.unpack_from(data, position)
        if not name.isalpha():
            return
        chunk = Chunk(name, position, position + _CHUNK_FRAME_BYTES + length)
        yield chunk
        if name == b"IEND":
            return
        position = chunk.end


def measure(data: bytes, start: int = 0) -> Extent:
    """Find the end of the message at ``start``."""
    broken = Extent(min(start + 4, len(data)), False)
    if not MESSAGE_START.match(data, start):
        return broken
    if data.startswith(PNG_SIGNATURE, start):
        for chunk in png_chunks(data, start):
            if chunk.name == b"IEND" and chunk.end <= len(data):
                return Extent(chunk.end, True)
            broken = Extent(chunk.start, False)
        return broken
    is_grib2 = data.startswith(b"GRIB", start) and data[start + 7] == 2
    length = int.from_bytes(
        data[start + 8 : start + 16] if is_grib2 else data[start + 4 : start + 7]
    )
    end = start + length
    is_whole = length >= 12 and end <= len(data) and data.startswith(b"7777", end - 4)
    return Extent(end, True) if is_whole else broken
