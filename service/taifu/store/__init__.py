"""The SQLite store: journal, outbox and watch state, written in one transaction."""

from taifu.store.database import StoreBusyError, open_reader
from taifu.store.store import Store

__all__ = ["Store", "StoreBusyError", "open_reader"]
