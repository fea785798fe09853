"""A field's values: simple packing (template 5.0) and bitmaps.

numpy would be little quicker on 4,636 points, and its BLAS alone reserves 80 MB of address space.
"""

import math
import struct
from collections.abc import Sequence

from taifu.model.grid import Box, GridField, Peak
from taifu.products.file_names import Period
from taifu.products.jwsp50.geometry import ALTERNATING, BY_COLUMN, NORTHWARD, WESTWARD, Geometry
from taifu.products.jwsp50.sections import Section

Percent = int | float | None
"""None is a value that is not given."""
Rows = list[list[Percent]]

_MAX_BITS = 64
_MAX_BINARY_SCALE = 100
_MAX_DECIMAL_SCALE = 30
# Beyond four decimals, digits are the noise of a single-precision reference value.
_PRECISION = 10_000


def unpack(
    packing: Section, bitmap: Section | None, data: Section, geometry: Geometry
) -> tuple[Rows, int]:
    """Give rows from south to north, each from west to east, and how many were no percentage."""
    present = bitmap and _integers(
        bitmap.raw(7, 6 + math.ceil(geometry.points / 8)), geometry.points, 1
    )
    count = sum(present) if present else geometry.points
    if (stated := packing.unsigned(6, 9)) != count:
        raise packing.error(6, f"it counts {stated:,} values, and the grid has {count:,}")
    values = _scaled(packing, data, count)
    impossible = values.count(None)
    if present:
        given = iter(values)
        values = [next(given) if is_present else None for is_present in present]
    return _oriented(values, geometry), impossible


def crop(rows: Rows, geometry: Geometry, period_h: Period) -> GridField:
    """Keep the box around all that is not zero. A value that is not given is not zero."""
    latitudes = _not_zero(rows)
    if not latitudes:
        return GridField(period_h=period_h, peak=None, box=None, values=[])
    south, north = latitudes[0], latitudes[-1]
    band = rows[south : north + 1]
    longitudes = _not_zero(list(zip(*band, strict=True)))
    west, east = longitudes[0], longitudes[-1]
    box = Box(
        first_row=south,
        first_column=west,
        south=geometry.lat(south),
        north=geometry.lat(north),
        west=geometry.lon(west),
        east=geometry.lon(east),
    )
    cells = [row[west : east + 1] for row in band]
    return GridField(period_h=period_h, peak=_peak(cells, box, geometry), box=box, values=cells)


def _not_zero(lines: Sequence[Sequence[Percent]]) -> list[int]:
    return [index for index, line in enumerate(lines) if line.count(0) < len(line)]


def _scaled(packing: Section, data: Section, count: int) -> list[Percent]:
    if template := packing.unsigned(10, 11):
        raise packing.error(10, f"the template is 5.{template}, not simple packing")
    (reference,) = struct.unpack(">f", packing.raw(12, 15))
    binary, decimal, bits = packing.signed(16, 17), packing.signed(18, 19), packing.unsigned(20)
    if not math.isfinite(reference):
        raise packing.error(12, "the reference value is not a number")
    if abs(binary) > _MAX_BINARY_SCALE or abs(decimal) > _MAX_DECIMAL_SCALE:
        raise packing.error(16, f"scale factors {binary} and {decimal} cannot give percentages")
    if bits > _MAX_BITS:
        raise packing.error(20, f"{bits} bits a value are over the limit of {_MAX_BITS}")
    needed, given = math.ceil(count * bits / 8), len(data.octets) - 5
    # Some encoders pad a section to an even length. More than that means a wrong bit width.
    if not needed <= given <= needed + 3:
        cause = f"{count:,} values of {bits} bits take {needed:,} octets, not {given:,}"
        raise data.error(1, cause)
    packed = _integers(data.octets[5:], count, bits)
    percents = {x: _percent((reference + x * 2.0**binary) / 10.0**decimal) for x in set(packed)}
    return [percents[x] for x in packed]


def _percent(value: float) -> Percent:
    value = round(value * _PRECISION) / _PRECISION
    if not 0 <= value <= 100:
        return None
    return int(value) if value.is_integer() else value


def _integers(octets: memoryview, count: int, bits: int) -> Sequence[int]:
    """With no bits, the field is constant."""
    if bits in (0, 8):
        return bytes(octets[:count]) if bits else bytes(count)
    # Eight values fill a whole number of octets.
    padded = bytes(octets) + bytes(bits)
    eights = (int.from_bytes(padded[at : at + bits]) for at in range(0, len(octets), bits))
    mask, shifts = (1 << bits) - 1, range(7 * bits, -1, -bits)
    return [eight >> shift & mask for eight in eights for shift in shifts][:count]


def _oriented(values: list[Percent], geometry: Geometry) -> Rows:
    grid, scanning = geometry
    length = grid.rows if scanning & BY_COLUMN else grid.columns
    lines = [values[start : start + length] for start in range(0, len(values), length)]
    if scanning & ALTERNATING:
        lines[1::2] = [line[::-1] for line in lines[1::2]]
    rows = [list(row) for row in zip(*lines, strict=True)] if scanning & BY_COLUMN else lines
    if scanning & WESTWARD:
        rows = [row[::-1] for row in rows]
    return rows if scanning & NORTHWARD else rows[::-1]


def _peak(cells: Rows, box: Box, geometry: Geometry) -> Peak | None:
    highest = [max(filter(None, row), default=0) for row in cells]
    if not (percent := max(highest)):
        return None
    row = highest.index(percent)
    return Peak(
        percent=percent,
        lat=geometry.lat(box.first_row + row),
        lon=geometry.lon(box.first_column + cells[row].index(percent)),
    )
