"""The running daemon: links in, one writer, and the outlets."""

from taifu.daemon.daemon import Daemon

__all__ = ["Daemon"]
