"""Events as they were published, by cursor or one by one."""

from typing import Annotated

from aiohttp import web
from pydantic import BeforeValidator, Field, StringConstraints

from taifu.model import Kind
from taifu.model.base import Model
from taifu.model.event import AnyEvent
from taifu.outlets.api.endpoint import JSON, ApiError, Parameters
from taifu.outlets.view import View
from taifu.store.browsing import Browser, Selection, Stored

MAX_PAGE_EVENTS = 1000
_ID_CHARS = 64

Cursor = Annotated[str, StringConstraints(pattern=r"^([0-9]{1,18}|[0-9a-f]{64})$")]
_Word = Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9-]{1,48}$")]
_COMMAS = BeforeValidator(lambda text: text.split(","))


class OneEvent(Parameters):
    id: Cursor
    """An event's id, which has 64 hexadecimal digits, or its seq."""


class Since(Parameters):
    after: Cursor = "0"
    """An earlier answer's next, or the id of the last event that you saw."""
    limit: int = Field(default=100, ge=1, le=MAX_PAGE_EVENTS)
    """The most events in one answer."""
    kind: Annotated[list[Kind], _COMMAS] = Field(default_factory=list)
    """Kinds, with commas between them."""
    storm: Annotated[list[_Word], _COMMAS] = Field(default_factory=list)
    """Storm keys as in the topics, with commas between them."""
    family: Annotated[list[_Word], _COMMAS] = Field(default_factory=list)
    """Families such as WTJP, with commas between them."""
    drills: bool = False
    """Whether to give drills and test telegrams too."""


class EventPage(Model):
    next: int
    """The cursor for the next request. It holds for this instance's store only."""
    more: bool
    """Ask again at once. With a filter, this may be true of a page without events."""
    pruned: int
    """How many events between the two cursors retention has deleted, whatever the filter."""
    instance: str
    events: list[AnyEvent]
    """Byte for byte as they were published, oldest first."""


async def list_events(view: View, query: Since) -> web.Response:
    """The events since a cursor, with which a subscriber catches up."""
    browser = Browser(view.tables.connection)
    after_seq = _seq_of(view, query.after)
    if after_seq is None or after_seq > browser.last_seq():
        raise ApiError(
            "unknown_cursor",
            f"The store of {view.instance} has never had the event {query.after}, so that cursor "
            "is from another store. Start again from 0, and skip the ids that you know.",
        )
    selection = Selection(set(query.kind), set(query.storm), set(query.family), query.drills)
    page = browser.page(after_seq, query.limit, selection)
    frame = EventPage(
        next=page.next_seq,
        more=page.has_more,
        pruned=page.pruned,
        instance=view.instance,
        events=[],
    )
    # Passing the events through this release's models would change an older release's.
    head = frame.model_dump_json().encode().removesuffix(b"]}")
    return web.Response(body=head + b",".join(page.payloads) + b"]}", content_type=JSON)


async def get_event(view: View, query: OneEvent) -> web.Response:
    """One event, byte for byte as it was published."""
    return web.Response(body=find_event(view, query.id).payload, content_type=JSON)


def find_event(view: View, cursor: str) -> Stored:
    browser, seq = Browser(view.tables.connection), _seq_of(view, cursor)
    if not seq or seq > browser.last_seq():
        raise ApiError("not_found", f"There is no event {cursor}.")
    if stored := browser.event(seq):
        return stored
    raise ApiError("pruned", f"Retention has deleted the event {cursor}.")


def _seq_of(view: View, cursor: str) -> int | None:
    return view.tables.journal.seq_of(cursor) if len(cursor) == _ID_CHARS else int(cursor)
