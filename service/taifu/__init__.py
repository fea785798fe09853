"""Decode JMA typhoon bulletins and hold them to their issue times."""

from importlib.metadata import version

from taifu.library import decode
from taifu.model import Event, parse_event

__all__ = ["Event", "__version__", "decode", "parse_event"]
__version__ = version("taifu")
