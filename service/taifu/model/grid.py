"""Storm-wind probabilities on a grid: Jwsp50."""

from typing import ClassVar

from taifu.model.base import Kind, Latitude, Longitude, Model, Report


class Grid(Model):
    """A regular latitude-longitude grid. Its bounds are the outermost points."""

    south: Latitude
    north: Latitude
    west: Longitude
    east: Longitude
    lat_step: float
    lon_step: float
    rows: int
    columns: int


class Peak(Model):
    """A field's highest value and the first point that has it."""

    percent: int | float
    lat: Latitude
    lon: Longitude


class Box(Model):
    """The part of the grid outside which a field is zero."""

    first_row: int
    """Counted from the grid's southern row, which is 0."""
    first_column: int
    """Counted from the grid's western column, which is 0."""
    south: Latitude
    north: Latitude
    west: Longitude
    east: Longitude


class GridField(Model):
    """The probabilities of one period."""

    period_h: tuple[int, int]
    """Start and end, in hours after the analysis time."""
    peak: Peak | None
    """Null if all values are zero."""
    box: Box | None
    """Null if all values are zero."""
    values: list[list[int | float | None]]
    """Percent within the box, null where not given: rows south to north, each west to east."""


class GridProbability(Report):
    """The chance of 50-knot winds around Japan."""

    kind: ClassVar[Kind] = Kind.GRID_PROBABILITY

    serial: str | None = None
    grid: Grid
    fields: list[GridField]
