"""The HTTP server, with the routes that machines poll."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from aiohttp import web
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, generate_latest

from taifu.causes import cause_of
from taifu.config.base import HostPort
from taifu.errors import SetupError
from taifu.outlets.view import View


def make_app(view: View, registry: CollectorRegistry) -> web.Application:
    async def metrics(_: web.Request) -> web.Response:
        headers = {"Content-Type": CONTENT_TYPE_LATEST}
        return web.Response(body=generate_latest(registry), headers=headers)

    async def healthz(_: web.Request) -> web.Response:
        return web.Response(text="ok\n")

    async def readyz(_: web.Request) -> web.Response:
        reason = view.not_ready()
        return web.Response(text=f"{reason or 'ok'}\n", status=503 if reason else 200)

    app = web.Application()
    app.add_routes(
        [web.get("/metrics", metrics), web.get("/healthz", healthz), web.get("/readyz", readyz)]
    )
    return app


@asynccontextmanager
async def serve(app: web.Application, address: HostPort) -> AsyncIterator[HostPort]:
    """Yields the address that was bound, which differs from the one given for port 0."""
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=0.5)
    await runner.setup()
    try:
        try:
            await web.TCPSite(runner, address.host, address.port).start()
        except OSError as error:
            raise SetupError(f"http: cannot listen on {address}: {cause_of(error)}") from None
        yield HostPort(address.host, runner.addresses[0][1])
    finally:
        await runner.cleanup()
