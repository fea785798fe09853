"""``bare_loop.py PORT [BROKER_PORT STORE]``: the least that an asyncio receiver can do.

With a port alone it only cuts frames. With a broker, it commits each WTJP from Tokyo to SQLite
as durably as taifu does, and then publishes it.
"""

import asyncio
import contextlib
import socket
import sqlite3
import sys
from collections.abc import Awaitable, Callable

import aiomqtt

Handler = Callable[[asyncio.StreamReader, asyncio.StreamWriter], Awaitable[None]]


async def cut_frames(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
    with contextlib.suppress(asyncio.IncompleteReadError):
        while True:
            prefix = await reader.readexactly(10)
            await reader.readexactly(int(prefix[:8]))
    writer.close()


def commit_then_publish(client: aiomqtt.Client, store: sqlite3.Connection) -> Handler:
    async def handle(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        with contextlib.suppress(asyncio.IncompleteReadError):
            while True:
                prefix = await reader.readexactly(10)
                message = await reader.readexactly(int(prefix[:8]))
                if message[12:16] == b"WTJP" and message[19:23] == b"RJTD":
                    store.execute("INSERT INTO bulletins VALUES (?)", (message,))
                    await client.publish("out/WTJP", message, qos=1)
        writer.close()

    return handle


async def serve(handler: Handler, port: str) -> None:
    async with await asyncio.start_server(handler, "127.0.0.1", int(port)) as server:
        await server.serve_forever()


async def main(port: str, broker_port: str = "", store_path: str = "") -> None:
    if not broker_port:
        await serve(cut_frames, port)
    store = sqlite3.connect(store_path, isolation_level=None)
    store.executescript(
        "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE bulletins (body BLOB)"
    )
    no_delay = [(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)]
    async with aiomqtt.Client("127.0.0.1", int(broker_port), socket_options=no_delay) as client:
        await serve(commit_then_publish(client, store), port)


if __name__ == "__main__":
    asyncio.run(main(*sys.argv[1:]))
