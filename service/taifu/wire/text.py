"""A text body as Unicode."""

import re
import unicodedata

from taifu.wire.bulletin import MAX_BULLETIN_BYTES
from taifu.wire.charset import REPLACEMENT, decode_eight_bit, decode_stateful

_CONTROL_BYTES = bytes((*range(0x09), 0x0B, 0x0C, *range(0x0E, 0x20), 0x7F))
_BINARY_START = re.compile(rb"[\r\n \x02]*+(?:GRIB|BUFR|\x89PNG)")
_XML_START = re.compile(rb"[\xef\xbb\xbf\x00\x02 \t\r\n]*+<")
_COLOUR_CODE = re.compile(rb"\x1b\[[0-9;]{0,24}[mK]")
_DECOMPOSED_KANA = re.compile(r"[ぁ-ヾ][\u3099\u309a]")
# Converters disagree on these JIS X 0208 characters. All become what Windows makes of them.
_FOLDED = (
    ("\u2212", "\uff0d"),
    ("\u301c", "\uff5e"),
    ("\u2016", "\u2225"),
    ("\u2014", "\u2015"),
    ("\u00a2", "\uffe0"),
    ("\u00a3", "\uffe1"),
    ("\u00ac", "\uffe2"),
    ("\u00a5", "\\"),
    ("\u203e", "~"),
    ("\u00a0", " "),
    ("\ufeff", ""),
)


def is_binary(body: bytes) -> bool:
    return _BINARY_START.match(body) is not None


def is_xml(body: bytes) -> bool:
    return _XML_START.match(body) is not None


def decode_text(body: bytes) -> str:
    """Decode any of the encodings in use, so that every copy of a text gives the same string.

    Lines end in LF, with no trailing blanks and no control characters. Undecodable bytes become
    U+FFFD, which `encoding_warnings` reports.
    """
    stateful = decode_stateful(body)
    data = body if stateful is None else stateful.encode()
    if b"\x1b" in data:
        data = _COLOUR_CODE.sub(b"", data)
    data = data.translate(None, _CONTROL_BYTES)
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if data.isascii():
        text = data.decode()
    else:
        text = _fold(decode_eight_bit(data) if stateful is None else data.decode())
    if " \n" in text or "\t" in text:
        return "\n".join([line.rstrip(" \t") for line in text.split("\n")])
    return text.rstrip(" ")


def encoding_warnings(body: bytes) -> tuple[str, ...]:
    """Say where `decode_text` meets bytes that it cannot decode."""
    is_plain = body.isascii() and b"\x1b" not in body
    # A body over the limit is never read, and trying each encoding on it would take much memory.
    if is_plain or is_binary(body) or len(body) > MAX_BULLETIN_BYTES:
        return ()
    text = decode_text(body)
    first = text.find(REPLACEMENT)
    if first < 0:
        return ()
    line = text.count("\n", 0, first) + 1
    return (
        f"Line {line} of the body has bytes that are not Shift_JIS, EUC-JP, ISO-2022-JP or "
        f"Unicode text. They are shown as {REPLACEMENT}, {text.count(REPLACEMENT)} in all.",
    )


def _fold(text: str) -> str:
    for variant, folded in _FOLDED:
        text = text.replace(variant, folded)
    # macOS may write ガ as カ and a combining mark. NFC of the whole text would change kanji too.
    if "\u3099" in text or "\u309a" in text:
        return _DECOMPOSED_KANA.sub(lambda pair: unicodedata.normalize("NFC", pair[0]), text)
    return text
