"""The real daemon in a thread of the test, where its commits can be held back."""

import asyncio
import json
import socket
import sqlite3
import threading
from contextlib import ExitStack, closing, contextmanager
from unittest import mock

from structlog.testing import capture_logs

from taifu.config import Settings
from taifu.daemon.daemon import Daemon
from taifu.store import Store
from tests.support.daemon import DaemonProcess
from tests.support.traffic import PATIENT_WATCH
from tests.support.waiting import TIMEOUT_S, wait_for


def stored_events(path):
    with closing(sqlite3.connect(f"file:{path}?mode=ro", uri=True)) as store:
        rows = store.execute("SELECT payload FROM events ORDER BY seq").fetchall()
    return [json.loads(payload) for (payload,) in rows]


class Station(DaemonProcess):
    """A link with no name is named by its kind. There is no broker to publish to."""

    def __init__(self, folder, *links, watch=PATIENT_WATCH):
        self._no_broker = socket.socket()
        self._no_broker.bind(("127.0.0.1", 0))
        url = f"mqtt://127.0.0.1:{self._no_broker.getsockname()[1]}"
        links = [{"name": link["kind"]} | link for link in links]
        super().__init__(folder, url, links=links, watch=watch)
        self._stack = ExitStack()
        self._thread = None

    def __enter__(self):
        self._stack.enter_context(self._no_broker)
        self.logs = self._stack.enter_context(capture_logs())
        self._stack.callback(self.stop)
        try:
            return self.start()
        except BaseException:
            self._stack.close()
            raise

    def __exit__(self, *_):
        self._stack.close()

    def start(self):
        self._stopping, self._error, self.daemon = threading.Event(), None, None
        self._thread = threading.Thread(target=lambda: asyncio.run(self._run()), daemon=True)
        self._thread.start()
        wait_for(lambda: self._error or (self.daemon and not self.daemon.view.not_ready()), "start")
        assert self._error is None, self._error
        return self

    async def _run(self):
        try:
            async with Daemon(Settings.model_validate(self.config)) as self.daemon:
                while not (self._stopping.is_set() or self.daemon.failed.done()):
                    await asyncio.sleep(0.01)
                if self.daemon.failed.done():
                    raise self.daemon.failed.result()
        except Exception as error:
            self._error = error

    def stop(self):
        self._stopping.set()
        self._thread.join(TIMEOUT_S)
        assert (self._thread.is_alive(), self._error) == (False, None)
        assert not self.logged("a link failed, and is started again")
        assert not [line for line in self.logs if line.get("problem") == "internal_error"]

    def restart(self):
        self.stop()
        self.start()

    @contextmanager
    def commits_held(self):
        """Gives a function that waits until a commit is stuck."""
        released, stuck, commit = threading.Event(), threading.Event(), Store.commit

        def held(store):
            stuck.set()
            released.wait(TIMEOUT_S)
            commit(store)

        with mock.patch.object(Store, "commit", held):
            try:
                yield lambda: wait_for(stuck.is_set, "a commit")
            finally:
                released.set()

    @property
    def events(self):
        """The data of each stored event but the alerts."""
        return [x["data"] for x in stored_events(self.store_path) if "bulletin" in x["data"]]

    def wait_for_events(self, count):
        wait_for(lambda: len(self.events) >= count, f"{count} events")
        events = self.events
        assert len(events) == count
        return events

    def link(self, name=None):
        return next(link for link in self.daemon.view.links if name in (None, link.name))

    def problems(self, kind):
        return self.metric("taifu_link_problems_total", problem=kind) or 0

    def wait_for_problem(self, kind):
        """Returns the cause that was logged."""
        lines = wait_for(lambda: self.logged("trouble on a link", problem=kind), kind)
        return lines[0]["cause"]

    def outcomes(self, outcome):
        return self.metric("taifu_bulletins_total", outcome=outcome)

    def logged(self, event, **fields):
        fields["event"] = event
        return [line for line in list(self.logs) if fields.items() <= line.items()]


def products(events):
    return [data["bulletin"]["product"] for data in events]
