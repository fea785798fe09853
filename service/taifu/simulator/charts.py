"""Writes small, whole PNGs under the names of the Jwsp50 charts and WTAS12 (notice 493)."""

import struct
import zlib
from datetime import datetime

import numpy as np

from taifu.simulator.advisory import Advisory
from taifu.simulator.risk import COLUMNS, ROWS, Percentages, Period, grid_risk, periods

CHART_PERIODS = (*periods(5, cumulative=False), *periods(5, cumulative=True))


def period_code(period: Period) -> str:
    """Days and hours: (72, 75) is FD0300-0303."""
    return "FD" + "-".join("{:02d}{:02d}".format(*divmod(hours, 24)) for hours in period)


def chart_name(advisory: Advisory, serial: int, period: Period) -> str:
    return (
        f"Z__C_RJTD_{advisory.cycle:%Y%m%d%H%M%S}_MET_CHT_Jwsp50_{period_code(period)}"
        f"_NT{advisory.number}{serial % 100:02d}_image.png"
    )


def basin_chart_name(cycle: datetime) -> str:
    return f"Z__C_RJTD_{cycle:%Y%m%d%H%M%S}_MET_CHT_JCIwtas12_JCP2048x2398_image.png"


def write_chart(advisory: Advisory, period: Period) -> bytes:
    """One pixel for each grid point, darker where the chance is higher."""
    fields = grid_risk(advisory).fields(5, cumulative=period[1] - period[0] > 3)
    values = dict(fields)[period].reshape(ROWS, COLUMNS)
    return _png((255 - 2 * values[::-1]).astype(np.uint8))


def write_basin_chart(advisories: list[Advisory]) -> bytes:
    """One pixel a degree from 100°E and from 60°N, with a dot for each position."""
    pixels = np.full((60, 100), 255, np.uint8)
    for advisory in advisories:
        for point in (advisory.analysis, *advisory.forecasts):
            row, column = round(60 - point.position[0]), round(point.position[1] - 100)
            if 0 <= row < 60 and 0 <= column < 100:
                pixels[row, column] = 0
    return _png(pixels)


def _png(grey: Percentages) -> bytes:
    height, width = grey.shape
    rows = b"".join(b"\x00" + row.tobytes() for row in grey)
    chunks = (
        b"IHDR" + struct.pack(">II5B", width, height, 8, 0, 0, 0, 0),
        b"IDAT" + zlib.compress(rows),
        b"IEND",
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )
