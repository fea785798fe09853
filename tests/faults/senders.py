"""Senders that repeat a bulletin until it is acknowledged, and never after."""

import contextlib
import select
import socket
import struct
import threading

import paho.mqtt.client as paho

from tests.links.peers import jma_ack, jma_text
from tests.support.traffic import wmo_frame
from tests.support.waiting import free_port

_WINDOW_FRAMES = 50
_POLL_S = 0.01


def _reset(connection):
    with contextlib.suppress(OSError):
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    connection.close()


class _Thread:
    """Calls ``_work`` again and again inside its ``with`` block."""

    def __init__(self):
        self.must_cut = False
        self.cuts = 0
        self._stopped = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._stopped.set()
        self._thread.join()

    def cut(self):
        """Break the connection halfway through whatever is sent next."""
        self.must_cut = True

    def _run(self):
        while not self._stopped.wait(_POLL_S):
            with contextlib.suppress(OSError):
                self._work()

    def _send(self, connection, data):
        if self.must_cut:
            connection.sendall(data[: len(data) // 2])
            self.must_cut, self.cuts = False, self.cuts + 1
            raise ConnectionAbortedError
        connection.sendall(data)


class _SocketSender(_Thread):
    def __init__(self, name):
        super().__init__()
        self.port = free_port()
        self.link = {"name": name, "listen": f"127.0.0.1:{self.port}"}
        self.frames = []
        self.acknowledged = 0

    def send(self, bulletin):
        self.frames.append(self._frame(bulletin))

    @property
    def is_done(self):
        return self.acknowledged == len(self.frames)

    def _work(self):
        connection = socket.create_connection(("127.0.0.1", self.port), 5)
        sent, replies = self.acknowledged, b""
        try:
            while not self._stopped.is_set():
                while sent < min(len(self.frames), self.acknowledged + _WINDOW_FRAMES):
                    self._send(connection, self.frames[sent])
                    sent += 1
                if select.select([connection], [], [], _POLL_S)[0]:
                    if not (data := connection.recv(65536)):
                        return
                    replies = self._take_replies(replies + data)
        finally:
            _reset(connection)

    def _take_replies(self, replies):
        while self.acknowledged < len(self.frames):
            reply = self._reply_to(self.frames[self.acknowledged])
            if not replies.startswith(reply):
                break
            replies = replies.removeprefix(reply)
            self.acknowledged += 1
        return replies


class WmoSender(_SocketSender):
    def __init__(self):
        super().__init__("wmo")
        self.link |= {"kind": "wmo-socket", "acknowledge": True}

    def _frame(self, bulletin):
        return wmo_frame(bulletin)

    def _reply_to(self, _frame):
        return b"00000000AK"


class JmaSender(_SocketSender):
    def __init__(self):
        super().__init__("jma")
        self.link |= {"kind": "jma-socket"}

    def _frame(self, bulletin):
        # The sequence number makes each reply differ.
        return jma_text(bulletin, sequence=len(self.frames))

    def _reply_to(self, frame):
        return jma_ack(frame)


class MqttSender(_Thread):
    """Publishes to a sound broker, which the daemon reaches through a relay that can be cut."""

    def __init__(self, broker):
        super().__init__()
        self._broker_port = broker.port
        self._server = socket.create_server(("127.0.0.1", free_port()))
        self._server.settimeout(_POLL_S)
        url = f"mqtt://127.0.0.1:{self._server.getsockname()[1]}"
        self.link = {"name": "bus", "kind": "mqtt", "url": url, "topics": ["gts/#"]}
        self._client = paho.Client(paho.CallbackAPIVersion.VERSION2)
        self._sent = []

    def __enter__(self):
        self._client.connect("127.0.0.1", self._broker_port)
        self._client.loop_start()
        return super().__enter__()

    def __exit__(self, *_):
        super().__exit__()
        self._client.disconnect()
        self._client.loop_stop()
        self._server.close()

    def send(self, bulletin):
        self._sent.append(self._client.publish("gts/in", bulletin, qos=1))

    @property
    def is_done(self):
        return all(message.is_published() for message in self._sent)

    def _work(self):
        daemon, _ = self._server.accept()
        with daemon, socket.create_connection(("127.0.0.1", self._broker_port), 5) as broker:
            daemon.settimeout(5)
            while not self._stopped.is_set():
                for source in select.select([daemon, broker], [], [], _POLL_S)[0]:
                    if not (data := source.recv(65536)):
                        return
                    if source is broker:
                        self._send(daemon, data)
                    else:
                        broker.sendall(data)


class FileSender:
    """A file's removal is its acknowledgement."""

    def __init__(self, folder):
        folder.mkdir()
        self._folder, self._count = folder, 0
        self.link = {"name": "drop", "kind": "directory", "path": folder, "settle_s": 0}

    def send(self, bulletin):
        self._count += 1
        path = self._folder / f"{self._count:06}.txt"
        path.with_suffix(".tmp").write_bytes(bulletin)
        path.with_suffix(".tmp").rename(path)

    @property
    def is_done(self):
        return not any(self._folder.iterdir())
