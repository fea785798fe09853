"""Cursors that tell which store they are from.

A bare seq means something in every store, so with one a subscriber that reached another replica,
or a store restored from a backup, would skip events and never know.
"""

import hashlib

from taifu.outlets.view import View
from taifu.store.browsing import Browser

EVENT_PATTERN = r"[0-9]{1,18}|[0-9a-f]{64}"
"""A seq or an id."""
MARKED_PATTERN = r"[0-9]{1,18}-[0-9a-f]{16}"
_ID_CHARS = 64
_HALF_MARK_CHARS = 8


def cursor_at(view: View, seq: int) -> str:
    """The seq, marked with the store and with the event that has that seq in it."""
    event_id = Browser(view.tables.connection).event_id(seq) if seq else None
    return f"{seq}-{_store_mark(view)}{event_id[:_HALF_MARK_CHARS]}" if event_id else str(seq)


def seq_of(view: View, cursor: str) -> int | None:
    """Of a cursor, a seq or an event's id. None if this store never gave it out."""
    if len(cursor) == _ID_CHARS:
        return view.tables.journal.seq_of(cursor)
    browser = Browser(view.tables.connection)
    digits, _, mark = cursor.partition("-")
    seq, store_mark, id_start = int(digits), mark[:_HALF_MARK_CHARS], mark[_HALF_MARK_CHARS:]
    if mark and not (store_mark == _store_mark(view) and browser.had_event(seq, id_start)):
        return None
    return seq if seq <= browser.last_seq() else None


def _store_mark(view: View) -> str:
    """From the name that the store made for itself, which a configured one does not replace."""
    name = view.tables.meta("instance") or ""
    return hashlib.sha256(name.encode()).hexdigest()[:_HALF_MARK_CHARS]
