"""Writes the Jwsp50 grids in GRIB2, octet by octet from notice 493, annex 4-1."""

import struct

from taifu.simulator.advisory import Advisory
from taifu.simulator.risk import COLUMNS, ROWS, grid_risk

_MISSING_1, _MISSING_4 = 0xFF, 0xFFFF_FFFF
_POINTS = ROWS * COLUMNS
_SECTION_0_BYTES = 16


def file_name(
    advisory: Advisory, serial: int, *, days: int, cumulative: bool, todays_name: bool
) -> str:
    if todays_name:
        storm = f"NC{advisory.storm.tc_number[2:]}{serial:03d}_NTY{advisory.number or '0000'}"
    else:
        storm = f"NT{advisory.number}{serial % 100:02d}"
    return (
        f"Z__C_RJTD_{advisory.cycle:%Y%m%d%H%M%S}_MET_GPV_Rjp_Jwsp50_FD0000-{days:02d}00"
        f"{'_JRintgrt' if cumulative else ''}_{storm}_grib2.bin"
    )


def write(advisory: Advisory, *, days: int = 5, cumulative: bool = False) -> bytes:
    sections = [_identification(advisory), _GRID]
    for (start_h, end_h), values in grid_risk(advisory).fields(days, cumulative=cumulative):
        product = _product(int(advisory.number or 0), start_h, end_h - start_h)
        sections += [product, _PACKING, _NO_BITMAP, _section(7, values.tobytes())]
    body = b"".join((*sections, b"7777"))
    return struct.pack(">4sHBBQ", b"GRIB", 0xFFFF, 0, 2, _SECTION_0_BYTES + len(body)) + body


def _section(number: int, content: bytes) -> bytes:
    return struct.pack(">IB", 5 + len(content), number) + content


def _identification(advisory: Advisory) -> bytes:
    centre_and_tables = struct.pack(">HHBBB", 34, 0, 3, 1, 1)
    reference_time = struct.pack(">H5B", *advisory.cycle.timetuple()[:6])
    return _section(1, centre_and_tables + reference_time + bytes((0, 1)))


def _product(typhoon_number: int, start_h: int, length_h: int) -> bytes:
    template = struct.pack(">HH5B", 0, 50030, 11, 192, 2, 170, _MISSING_1)
    storm_and_period = struct.pack(">HBIBI", typhoon_number, 1, start_h, 1, length_h)
    surfaces = b"\x01" + bytes((_MISSING_1,)) * 11
    return _section(4, template + storm_and_period + surfaces)


_GRID = _section(
    3,
    struct.pack(">BIBBH", 0, _POINTS, 0, 0, 0)
    + struct.pack(">BBIBIBI", 4, _MISSING_1, _MISSING_4, 1, 63_781_370, 1, 63_567_523)
    + struct.pack(">IIII", COLUMNS, ROWS, 0, _MISSING_4)
    + struct.pack(">IIBII", 20_000_000, 120_000_000, 0x30, 50_000_000, 150_000_000)
    + struct.pack(">IIB", 500_000, 400_000, 0x40),
)
_PACKING = _section(5, struct.pack(">IHfHHBB", _POINTS, 0, 0.0, 0, 0, 8, 1))
_NO_BITMAP = _section(6, b"\xff")
