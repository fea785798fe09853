"""One bulletin, out of whatever envelope, frame or file brought it."""

from dataclasses import dataclass

from taifu.wire.heading import Heading

MAX_BULLETIN_BYTES = 24 * 1024 * 1024
"""Over ten times a VPTA telegram, the largest product."""
MAX_KEPT_BYTES = 1024 * 1024
"""How much is kept of what cannot be opened."""


@dataclass(slots=True)
class Bulletin:
    body: bytes
    """What follows the heading, without the envelope. Line ends and encoding are as they came."""
    heading: Heading | None = None
    file_name: str | None = None
    drill: bool = False
    """The link marked it as a test."""
    fault: str | None = None
    """Why its file or frame could not be opened. ``body`` then holds the unopened bytes."""
    warnings: tuple[str, ...] = ()
    """Oddities of its form, for the event."""


def too_large(size_bytes: int) -> str:
    limit = f"the limit of {MAX_BULLETIN_BYTES:,} for any bulletin"
    return f"The body has {size_bytes:,} bytes, over {limit}."
