"""Changes that keep an input well formed, so that it gets past a parser's first checks."""

import random
import re
import zlib

from taifu.wire.binary import PNG_SIGNATURE, png_chunks

_NUMBER = re.compile(r"\d+")
_TOKEN = re.compile(r"(?<=>)[^<>\n]+(?=<)|(?<==\")[^\"<>]*|[A-Z]+|[ぁ-ん]+|[一-龥]+")
_UNIT = re.compile(r"<([\w:]+)[^<>]*>[^<>]*</\1>|<[^<>]*/>|^[^<>\n]*\n", re.MULTILINE)
_ELEMENT_START = re.compile(r"<([\w:]+)[ >]")
_ODD_NUMBERS = ("", "0", "00", "0001", "1", "24", "31", "60", "90", "99", "181", "361", "9999")
_ODD_NUMBERS += ("-1", "1e9", "nan", "inf", "²", "①", "٣", "///", "9" * 12, "9" * 400, "9" * 5000)
_FULL_WIDTH = str.maketrans("0123456789", "０１２３４５６７８９")


def mutate_text(data: bytes, chance: random.Random) -> bytes:
    """Put an odd number or another word in place of one, or drop or repeat an element or line."""
    text = data.decode(errors="surrogateescape")
    for _ in range(chance.choice((1, 1, 2, 4))):
        pattern = chance.choice((_NUMBER, _NUMBER, _TOKEN, _UNIT, _ELEMENT_START))
        start, end = _pick(pattern, text, chance)
        old, other = text[start:end], text[slice(*_pick(pattern, text, chance))]
        if pattern is _NUMBER:
            digits = "".join(chance.choices("0123456789", k=len(old)))
            new = chance.choice((chance.choice(_ODD_NUMBERS), "9" * len(old), digits))
            new = new if old.isascii() else new.translate(_FULL_WIDTH)
        else:
            new = chance.choice(("", other, other, old + other, old * chance.choice((2, 3, 80))))
        text = text[:start] + new + text[end:]
    return text.encode(errors="surrogateescape")


def _pick(pattern: re.Pattern[str], text: str, chance: random.Random) -> tuple[int, int]:
    found = pattern.search(text, chance.randrange(len(text) + 1)) or pattern.search(text)
    if found is None:
        return 0, 0
    if pattern is _ELEMENT_START:
        before, close, _ = text[found.start() :].partition(f"</{found[1]}>")
        return found.start(), found.start() + len(before + close)
    return found.span()


def mend_binary(data: bytes) -> bytes:
    """Set right a PNG's checksums, or the length of a GRIB or BUFR message."""
    mended = bytearray(data)
    if (start := data.find(PNG_SIGNATURE)) >= 0:
        for chunk in png_chunks(data, start):
            if chunk.end <= len(data):
                checksum = zlib.crc32(data[chunk.start + 4 : chunk.end - 4])
                mended[chunk.end - 4 : chunk.end] = checksum.to_bytes(4)
    elif (start := data.find(b"GRIB")) >= 0:
        mended[start + 8 : start + 16] = (len(data) - start).to_bytes(8)
    elif (start := data.find(b"BUFR")) >= 0:
        mended[start + 4 : start + 7] = (len(data) - start).to_bytes(3)
    return bytes(mended)
