"""Keeping an event that the broker will not take from holding up the others."""

from taifu.store.outbox import Message

_FIRST_RETRY_S = 2.0
_LONGEST_RETRY_S = 30.0


class Refusals:
    """Outlives the connections, as many brokers refuse by hanging up: MQTT 3.1.1 has no other way.

    What was under way when a connection ended is sent again one at a time. If it ends again, the
    message then under way counts as refused. Times are on the event loop's clock.
    """

    def __init__(self) -> None:
        self.topics: set[str] = set()
        """Held back until `retry_at_s`, so that no event overtakes its topic's refused one."""
        self.retry_at_s = 0.0
        self.cause: str | None = None
        """Of the last refusal, until everything has gone out."""
        self._suspects_up_to_seq = 0
        self._next_wait_s = _FIRST_RETRY_S

    def is_suspect(self, message: Message) -> bool:
        return message.seq <= self._suspects_up_to_seq

    def suspect(self, message: Message) -> None:
        self._suspects_up_to_seq = max(self._suspects_up_to_seq, message.seq)

    def hold(self, message: Message, cause: str, now_s: float) -> None:
        if not self.topics:
            self.retry_at_s = now_s + self._next_wait_s
            self._next_wait_s = min(2 * self._next_wait_s, _LONGEST_RETRY_S)
        self.topics.add(message.topic)
        self.cause = cause
        self.suspect(message)

    def release_if_due(self, now_s: float) -> bool:
        is_due = bool(self.topics) and now_s >= self.retry_at_s
        if is_due:
            self.topics.clear()
        return is_due

    def forget(self) -> None:
        """Everything has gone out."""
        self._next_wait_s, self.cause = _FIRST_RETRY_S, None
