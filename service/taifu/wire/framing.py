"""What the WMO and JMA sockets share: eight digits of length, two letters of type, the content."""

from collections.abc import Collection

PREFIX_BYTES = 10
_LENGTH_DIGITS = 8


def frame(kind: bytes, content: bytes) -> bytes:
    return b"%08d%b%b" % (len(content), kind, content)


class Framer:
    """The state of one connection. Neither protocol can find its place again after a fault."""

    def __init__(self, kinds: Collection[bytes], max_frame_bytes: int) -> None:
        self._kinds = kinds
        self._max_frame_bytes = max_frame_bytes
        self._buffer = bytearray()
        self.frames = 0
        """How many whole frames have been cut."""
        self.fault: str | None = None
        """Why the stream is broken. The sound frames before the break were returned."""

    @property
    def unfinished_bytes(self) -> int:
        return len(self._buffer)

    def discard(self) -> None:
        """Drop the unfinished frame."""
        self._buffer.clear()

    def _check_prefix(self, at: int) -> None:
        """Fail on a prefix that is wrong as far as it goes, before its content is buffered."""
        digits = bytes(self._buffer[at : at + _LENGTH_DIGITS])
        kind = bytes(self._buffer[at + _LENGTH_DIGITS : at + PREFIX_BYTES])
        if digits and not digits.isdigit():
            self._fail(f"starts with {digits!r}, not with eight digits of length")
        elif len(digits) == _LENGTH_DIGITS and int(digits) > self._max_frame_bytes:
            self._fail(f"has {int(digits)} bytes; max_frame_bytes is {self._max_frame_bytes}")
        elif len(kind) == 2 and kind not in self._kinds:
            self._fail(f"has the unknown type {kind!r}")

    def _fail(self, what: str) -> None:
        self.fault = self.fault or f"frame {self.frames + 1} {what}"
