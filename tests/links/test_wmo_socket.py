import socket
import ssl
import threading
from contextlib import suppress

import pytest

from tests.links.peers import FOREIGN, dial, has_news, is_reset, receive
from tests.links.station import Station, products
from tests.support.binary_files import CUMULATIVE, grib
from tests.support.traffic import fresh_warnings, send_frames, wmo_frame
from tests.support.waiting import TIMEOUT_S, wait_for

FIRST, SECOND, THIRD = map(wmo_frame, fresh_warnings(3))


def listening(folder, port, **keys):
    return Station(folder, {"kind": "wmo-socket", "listen": f"127.0.0.1:{port}"} | keys)


def test_the_close_waits_for_the_commit(tmp_path, port):
    with listening(tmp_path, port) as station, dial(port) as sender:
        with station.commits_held() as until_stuck:
            sender.sendall(wmo_frame(FOREIGN) + FIRST)
            sender.shutdown(socket.SHUT_WR)
            until_stuck()
            assert not has_news(sender)
        assert sender.recv(1) == b""
        assert (products(station.events), station.link().received) == (["WTJP21"], 2)


def test_each_message_is_acknowledged_after_its_commit_if_asked(tmp_path, port):
    with listening(tmp_path, port, acknowledge=True) as station, dial(port) as sender:
        with station.commits_held() as until_stuck:
            sender.sendall(FIRST + wmo_frame(FOREIGN))
            until_stuck()
            assert not has_news(sender)
        assert receive(sender, 20) == b"00000000AK" * 2
        assert len(station.events) == 1


def test_a_broken_frame_resets_that_connection_alone(tmp_path, port):
    with listening(tmp_path, port) as station, dial(port) as sound, dial(port) as broken:
        sound.sendall(SECOND[:50])
        broken.sendall(FIRST + b"garbage!" + THIRD)
        assert is_reset(broken)
        sound.sendall(SECOND[50:])
        assert products(station.wait_for_events(2)) == ["WTJP21", "WTJP22"]
        assert "frame 2 starts with b'garbage!'" in station.wait_for_problem("bad_frame")
        assert station.link().up


def test_dialling_waits_for_the_peer_and_returns_after_a_break(tmp_path):
    with socket.socket() as server:
        server.bind(("127.0.0.1", 0))
        server.settimeout(TIMEOUT_S)
        link = {"kind": "wmo-socket", "connect": f"127.0.0.1:{server.getsockname()[1]}"}
        with Station(tmp_path, link) as station:
            assert "connection refused" in station.link().problem
            server.listen()
            for data in (FIRST + SECOND[:100], SECOND):
                with server.accept()[0] as sender:
                    sender.sendall(data)
            assert products(station.wait_for_events(2)) == ["WTJP21", "WTJP22"]
            assert "100 bytes into a frame" in station.wait_for_problem("cut_frame")


@pytest.mark.parametrize(("allow", "count"), [("127.0.0.0/8", 1), (["127.0.0.2", "::1"], 0)])
def test_only_allowed_addresses_are_heard(tmp_path, port, allow, count):
    with listening(tmp_path, port, allow=allow) as station:
        with suppress(OSError):
            send_frames(port, *fresh_warnings(1))
        assert (len(station.events), station.problems("not_allowed")) == (count, 1 - count)


def test_past_the_limit_the_quietest_connection_gives_way(tmp_path, port):
    with listening(tmp_path, port, max_connections=2) as station:
        with dial(port) as busy, dial(port) as quiet:
            quiet.sendall(FIRST)
            station.wait_for_events(1)
            busy.sendall(SECOND)
            station.wait_for_events(2)
            with dial(port) as newest:
                assert is_reset(quiet)
                newest.sendall(THIRD)
                station.wait_for_events(3)
            assert not has_news(busy)
        assert station.problems("replaced") == 1


def test_a_half_sent_frame_times_out_and_silence_does_not(tmp_path, port):
    with listening(tmp_path, port, frame_timeout_s=0.2) as station:
        with dial(port) as silent, dial(port) as stalled:
            stalled.sendall(FIRST[:-1])
            assert is_reset(stalled)
            silent.sendall(SECOND)
            assert products(station.wait_for_events(1)) == ["WTJP22"]
        assert station.problems("frame_timeout") == 1


def test_an_idle_connection_is_dropped_if_asked(tmp_path, port):
    with listening(tmp_path, port, idle_timeout_s=0.2) as station, dial(port) as silent:
        assert is_reset(silent)
        assert "nothing came for 0.2 s" in station.wait_for_problem("idle_timeout")


def test_an_oversized_frame_is_refused_by_its_length(tmp_path, port):
    with listening(tmp_path, port) as station, dial(port) as sender:
        sender.sendall(b"99999999")
        assert is_reset(sender)
        assert "max_frame_bytes" in station.wait_for_problem("bad_frame")


@pytest.mark.parametrize("checks", [True, False])
def test_sequence_gaps_are_counted_if_asked(tmp_path, port, checks):
    with listening(tmp_path, port, check_sequence=checks) as station, dial(port) as sender:
        sender.sendall(b"".join(wmo_frame(FOREIGN, number) for number in (7, 8, 11, 0)) + FIRST)
        station.wait_for_events(1)
        assert station.problems("sequence_gap") == checks


def test_a_stop_stores_what_was_sent(tmp_path, port):
    with listening(tmp_path, port) as station, dial(port) as sender:
        wait_for(lambda: station.link().up)
        sender.sendall(b"".join(map(wmo_frame, fresh_warnings(100))))
        station.stop()
        assert len(station.events) == 100


def test_two_grids_in_one_message_are_two_events_as_in_a_file(tmp_path, port):
    grids = grib() + grib(CUMULATIVE[:3])
    with listening(tmp_path, port) as station:
        send_frames(port, b"HXJP50 RJTD 010000\r\r\n" + grids)
        assert [len(data["fields"]) for data in station.wait_for_events(2)] == [5, 3]


def test_tls_demands_a_certificate_and_strangers_displace_nobody(tmp_path, port, certificates):
    def secured(**options):
        context = certificates.client_context(**options)
        return context.wrap_socket(dial(port), server_hostname="127.0.0.1")

    tls = certificates.server | certificates.trust
    with (
        listening(tmp_path, port, tls=tls, max_connections=1) as station,
        secured(with_certificate=True) as known,
    ):
        with suppress(OSError), secured() as stranger:
            stranger.sendall(SECOND)
            stranger.recv(1)
        with suppress(OSError):
            send_frames(port, *fresh_warnings(3))
        wait_for(lambda: station.problems("tls") == 2, "both refusals")
        known.sendall(FIRST)
        assert products(station.wait_for_events(1)) == ["WTJP21"]


@pytest.mark.parametrize("is_trusted", [True, False])
def test_dialling_with_tls_checks_the_peer(tmp_path, certificates, is_trusted):
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(TIMEOUT_S)
        link = {"kind": "wmo-socket", "connect": f"127.0.0.1:{server.getsockname()[1]}"}
        link["tls"] = certificates.trust if is_trusted else {}
        context = certificates.server_context()

        def answer():
            with suppress(ssl.SSLError, ConnectionError):
                sender = context.wrap_socket(server.accept()[0], server_side=True)
                sender.sendall(FIRST)
                senders.append(sender)

        senders = []
        threading.Thread(target=answer, daemon=True).start()
        with Station(tmp_path, link) as station:
            if is_trusted:
                station.wait_for_events(1)
                senders[0].close()
            else:
                assert "certificate is not trusted" in station.link().problem
