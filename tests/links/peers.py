"""The other ends of the links. They share no code with taifu."""

import base64
import hashlib
import json
import select
import socket
import struct
import threading
import uuid
from datetime import UTC, datetime
from email.utils import formatdate
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple

from taifu.simulator import season
from tests.support.waiting import TIMEOUT_S

FOREIGN = b"SMRA11 RUNW 150000\r\r\nAAXX 15001 31960 32970="
LONG_AGO = datetime(2024, 9, 1, tzinfo=UTC)


@cache
def made_up(*families):
    """One storm's dispatches, long enough ago that it raises no alert."""
    return season(3, start=LONG_AGO, days=1, at_once=1, families=families, todays_grids=True)


def dial(port, source="127.0.0.1"):
    return socket.create_connection(("127.0.0.1", port), TIMEOUT_S, (source, 0))


def receive(connection, size_bytes):
    data = b""
    while len(data) < size_bytes and (more := connection.recv(size_bytes - len(data))):
        data += more
    return data


def has_news(connection):
    """Whether anything, a close included, comes within a moment."""
    return bool(select.select([connection], [], [], 0.3)[0])


def is_reset(connection):
    try:
        connection.recv(1)
    except ConnectionResetError:
        return True
    return False


def jma_record(kind, content, *, attribute=2, flags=0, heading_bytes=0, checksum=None, sequence=1):
    words = [0x4500, sequence, flags << 8 | attribute << 4, 0x2200, 0x1600 | heading_bytes]
    if checksum is None:
        checksum = ~(sum(words) % 0xFFFF) & 0xFFFF
    record = struct.pack(">6H8x", *words, checksum) + content
    return b"%08d%b%b" % (len(record), kind, record)


def jma_text(bulletin, kind=b"aN", **header):
    heading, _, body = bulletin.replace(b"\r", b"").partition(b"\n")
    return jma_record(kind, b"\n%b\n\x02\n%b\n\x03" % (heading, body), **header)


def jma_binary(heading, body, kind=b"bI", **header):
    line = b"\n" + heading.encode()
    return jma_record(kind, line + body, attribute=5, heading_bytes=len(line), **header)


def jma_ack(record):
    return b"00000033ENACK" + record[:30]


class Answer(NamedTuple):
    body: bytes = b""
    status: int = 200
    headers: dict | None = None
    """A value of None leaves that header out."""
    gate: threading.Event | None = None
    """The body is held back until this is set."""


NOT_FOUND = Answer(b"<html><body>Not Found</body></html>", 404)
PAGE = Answer(b"<!DOCTYPE html><html><body>Under maintenance</body></html>")


def cut_short(body):
    return Answer(body[:200], headers={"Content-Length": len(body)})


def redirect(url):
    return Answer(status=302, headers={"Location": url})


class WebServer:
    """`files` maps a path to bytes or an `Answer`. `requests` has each path and its status."""

    def __init__(self, tls=None):
        self.files, self.requests = {}, []
        self.stall = threading.Event()
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.site, self._server.handle_error = self, lambda *_: None
        if tls:
            self._server.socket = tls.wrap_socket(self._server.socket, server_side=True)
        self.address = f"127.0.0.1:{self._server.server_port}"
        self.url = f"{'https' if tls else 'http'}://{self.address}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.stall.set()
        self._server.shutdown()
        self._server.server_close()

    def statuses(self, path):
        return [status for asked, status in list(self.requests) if asked == path]


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        site = self.server.site
        answer = site.files.get(self.path, NOT_FOUND)
        if isinstance(answer, bytes):
            answer = Answer(answer, headers={"ETag": f'"{hashlib.sha256(answer).hexdigest()}"'})
        headers = {"Date": formatdate(usegmt=True), "Content-Length": len(answer.body)}
        headers |= answer.headers or {}
        conditions = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}
        if any(
            headers.get(ours, "") == self.headers[theirs] for ours, theirs in conditions.items()
        ):
            answer = Answer(status=304)
        site.requests.append((self.path, answer.status))
        self.send_response_only(answer.status)
        for name, value in headers.items():
            if value is not None:
                self.send_header(name, value)
        self.end_headers()
        if answer.gate:
            answer.gate.wait(TIMEOUT_S)
        self.wfile.write(answer.body)


def atom(entries, updated=None):
    """``entries`` are pairs of link and time, the oldest first."""
    rows = [
        f"<entry><title>台風</title><id>{href}</id><updated>{time:%Y-%m-%dT%H:%M:%SZ}</updated>"
        f'<author><name>気象庁</name></author><link type="application/xml" href="{href}"/></entry>'
        for href, time in reversed(entries)
    ]
    stamp = f"<updated>{updated.isoformat()}</updated>" if updated else ""
    start = '<?xml version="1.0" encoding="utf-8"?><feed xmlns="http://www.w3.org/2005/Atom">'
    return f'{start}{stamp}<link rel="self" href="/extra.xml"/>{"".join(rows)}</feed>'.encode()


def wis2_topic(heading="WTJP21 RJTD", gateway="jp-jma"):
    levels = "/".join([*heading[:4], heading[4:6], heading[7:11]])
    return f"cache/a/wis2/{gateway}-gts-to-wis2/data/core/{levels}"


def integrity(data, method="sha512"):
    digest = hashlib.new(method.replace("-", "_"), data).digest()
    return {"method": method, "value": base64.b64encode(digest).decode()}


def notification(href, *, rel="canonical", minute=0, length=None, **properties):
    link = {"href": href, "rel": rel} | ({"length": length} if length else {})
    stated = {
        "data_id": "wis2/gateway/data/1",
        "pubtime": f"2026-09-15T00:{minute:02}:01.123456789Z",
    }
    message = {
        "id": str(uuid.uuid4()),
        "type": "Feature",
        "conformsTo": ["http://wis.wmo.int/spec/wnm/1/conf/core"],
        "geometry": None,
        "properties": stated | {"datetime": None} | properties,
        "links": [{"href": "/about", "rel": "via"}, link],
    }
    return json.dumps(message).encode()
