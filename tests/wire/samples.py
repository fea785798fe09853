"""Made-up bulletins, and the forms in which they travel."""

import io
import tarfile
import zipfile

from taifu.wire.forms import split
from taifu.wire.text import decode_text, is_binary

WARNING = """WTJP21 RJTD 150000
WARNING 150000.
WARNING VALID 160000.
TYPHOON WARNING.
TYPHOON 2614 DOLPHIN (2614) 960 HPA
AT 21.5N 135.2E SOUTH OF JAPAN MOVING NORTHWEST 10 KNOTS.
POSITION GOOD.
MAX WINDS 75 KNOTS NEAR CENTER.

JAPAN METEOROLOGICAL AGENCY.=
"""
CODED = """KFXC80 RJTD 150000
CREX0101 A007 D01011 D01012 D16203 D16201 D16193 ++
2026 09 15 00 45 2614 13001 DOLPHIN    004 00 000000
00 15 00 TY  // // 57010 00 0000 ﾆﾎﾝﾉﾐﾅﾐ
  21 30 135 10 215 1352 GOOD
  NW  020 010 0960
  WIND 040 075 000 055 105++ 7777
"""
PROSE = """ｾﾞﾝｺｸﾀｲﾌｳ11 ｷｼﾖｳ
令和８年　台風第１４号に関する情報　第０２－０１号
令和８年９月１５日１０時２５分　気象庁発表

（見出し）
　台風は１６日～１７日に沖縄へ近づく見込みです。=
"""
FOREIGN = "SMJP01 RJTD 150000\nAAXX 15004\n47401 17/70 /3608 10103=\n"
TELEGRAM = '<?xml version="1.0" encoding="UTF-8"?>\n<Report>\n<Title>台風</Title>\n</Report>\n'


def crcrlf(data):
    return data.rstrip(b"\n").replace(b"\n", b"\r\r\n")


def enveloped(data, sequence=b"001\r\r\n"):
    return b"\x01\r\r\n" + sequence + crcrlf(data) + b"\r\r\n\x03"


def telex(data):
    return b"ZCZC 123\r\r\n" + crcrlf(data) + b"\r\r\n\n\n\nNNNN\r\r\n"


def record(content, form):
    return b"%08d" % len(content) + form + content


def zipped(files, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, method)
    return buffer.getvalue()


def tarred(files):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w") as archive:
        for name, data in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return buffer.getvalue()


def contents(data, **options):
    """All that a decoder sees of each bulletin."""
    return [
        (
            bulletin.heading and bulletin.heading.text,
            bulletin.body if is_binary(bulletin.body) else decode_text(bulletin.body).strip("\n"),
            *bulletin.warnings,
            *filter(None, [bulletin.fault]),
        )
        for bulletin in split(data, **options)
    ]


def content_of(text):
    heading, _, body = text.partition("\n")
    return heading, body.strip("\n")
