"""Images: the Jwsp50 charts, WTAS12 and WTAS07."""

from typing import ClassVar

from taifu.model.base import Kind, Report

CHART_PATH = "/api/v1/charts/{sha256}.png"


class Chart(Report):
    """A PNG image that the daemon serves."""

    kind: ClassVar[Kind] = Kind.CHART

    serial: str | None = None
    period_h: tuple[int, int] | None
    """Start and end, in hours after the analysis time."""
    width_px: int
    height_px: int
    size_bytes: int
    sha256: str
    path: str
    """Where the daemon's HTTP server has the image."""
