"""The read-only HTTP API, under /api/v1/."""

import json
from functools import cache

from aiohttp import web

from taifu.outlets.api.endpoint import JSON, ROOT
from taifu.outlets.api.endpoints import ENDPOINTS
from taifu.outlets.api.openapi import openapi_document
from taifu.outlets.view import View


def api_routes(view: View) -> list[web.RouteDef]:
    routes = [endpoint.route(view) for endpoint in ENDPOINTS]
    return [*routes, web.get(f"{ROOT}/openapi.json", _get_openapi)]


async def _get_openapi(_: web.Request) -> web.Response:
    return web.Response(text=_openapi_text(), content_type=JSON)


@cache
def _openapi_text() -> str:
    return json.dumps(openapi_document())
