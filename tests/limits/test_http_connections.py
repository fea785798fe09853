import contextlib
import socket

import psutil

from taifu.outlets.http import MAX_CONNECTIONS
from tests.support.daemon import DaemonProcess
from tests.support.waiting import TIMEOUT_S, wait_for


def test_idle_http_clients_neither_use_up_the_files_nor_shut_out_a_scrape(tmp_path):
    with DaemonProcess(tmp_path) as daemon, contextlib.ExitStack() as clients:
        process = psutil.Process(daemon.process.pid)
        files_before = process.num_fds()
        for _ in range(2 * MAX_CONNECTIONS):
            address = ("127.0.0.1", daemon.http_port)
            clients.enter_context(socket.create_connection(address, TIMEOUT_S))

        def scrapes_within_the_bound():
            assert daemon.get("/metrics")[0] == 200
            return process.num_fds() <= files_before + MAX_CONNECTIONS

        wait_for(scrapes_within_the_bound)
