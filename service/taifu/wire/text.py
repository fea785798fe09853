"""A text body as Unicode."""

import re

_CONTROLS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f]")


def is_binary(body: bytes) -> bool:
    return body.lstrip(b"\r\n ").startswith((b"GRIB", b"BUFR", b"\x89PNG"))


def is_xml(body: bytes) -> bool:
    return body[:256].lstrip(b"\xef\xbb\xbf\x02 \t\r\n").startswith(b"<")


def decode_text(body: bytes) -> str:
    """Decode any of the encodings in use, with LF line ends and no control characters."""
    try:
        text = body.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = body.decode("cp932", errors="replace")
    return _CONTROLS.sub("", text.replace("\r", ""))
