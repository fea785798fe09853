"""Satellite analyses: IUCC10."""

from typing import ClassVar

from taifu.model.base import Kind, Report


class SatelliteFix(Report):
    """A storm's position and Dvorak numbers, read from satellite images."""

    kind: ClassVar[Kind] = Kind.SATELLITE_FIX
