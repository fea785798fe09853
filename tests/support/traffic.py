"""Bulletins for a daemon on the real clock, and a sender that shares no code with taifu's."""

import socket
from datetime import UTC, datetime, timedelta

from taifu.simulator import as_file, distinct_warnings
from tests.support.waiting import TIMEOUT_S

# Whatever the time of day, the next cycle is then not overdue while a test runs.
PATIENT_WATCH = {"grace_min": 720, "missing_after_min": 720}


def fresh_warnings(count, hours_ago=0):
    """Distinct WTJP21–26 of the current main cycle, as files. Six storms take turns."""
    time = datetime.now(UTC) - timedelta(hours=hours_ago)
    return [as_file(bulletin) for bulletin in distinct_warnings(count, time)]


def wmo_frame(bulletin, sequence=1):
    message = b"\x01\r\r\n%05d\r\r\n%b\r\r\n\x03" % (sequence, bulletin)
    return b"%08dAN%b" % (len(message), message)


def send_frames(port, *bulletins):
    """Returns once the daemon has closed the connection, which it does when all is stored."""
    with socket.create_connection(("127.0.0.1", port), TIMEOUT_S) as connection:
        connection.sendall(b"".join(map(wmo_frame, bulletins)))
        connection.shutdown(socket.SHUT_WR)
        while connection.recv(4096):
            pass
