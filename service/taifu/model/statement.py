"""Bulletins in words: the Japanese prose bulletins and the marine warnings."""

from typing import ClassVar

from pydantic import Field

from taifu.model.base import Kind, Report
from taifu.model.fix import Fix
from taifu.model.track import Notice


class Statement(Report):
    """A text for people, with whatever fixes it gives."""

    kind: ClassVar[Kind] = Kind.STATEMENT

    title: str | None = None
    serial: str | None = None
    headline: str | None = None
    text: str | None = None
    notice: Notice | None = None
    analysis: Fix | None = None
    estimate: Fix | None = None
    forecasts: list[Fix] = Field(default_factory=list)
