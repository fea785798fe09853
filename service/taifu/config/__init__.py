"""The configuration: TOML with ``TAIFU_…`` variables over it, validated by pydantic."""

from taifu.config.loading import load_settings
from taifu.config.settings import Settings
from taifu.config.watch import WatchSettings

__all__ = ["Settings", "WatchSettings", "load_settings"]
