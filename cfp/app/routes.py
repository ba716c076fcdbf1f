"""The addresses that the page calls. Each answers with the screen as it then is."""

import asyncio
from collections.abc import Callable
from functools import partial
from typing import Any
from urllib.parse import quote

from pydantic import TypeAdapter, ValidationError
from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, PlainTextResponse, Response
from starlette.routing import Route

from cfp.app import actions, screens, taking
from cfp.app.files import MAX_FILES, TOO_LARGE
from cfp.app.workspace import STEPS, Workspace
from cfp.io.text import MAX_BYTES

# A job that takes longer is answered with the screen as it stands, and the page asks again.
_SECONDS_TO_WAIT = 0.5
_MAX_ACTION_BYTES = 100_000
_ARGUMENTS = TypeAdapter(dict[str, str])
_UPLOADS = {"open": actions.open_files, "add": actions.add_files}


def application(space: Workspace, token: str) -> Starlette:
    site = _Site(space, token)
    return Starlette(
        routes=[
            Route("/", site.page),
            Route("/screen", site.screen),
            Route("/app.js", partial(_asset, "app.js", "text/javascript")),
            Route("/app.css", partial(_asset, "app.css", "text/css")),
            Route("/do/{action}", site.act, methods=["POST"]),
            Route("/upload", site.upload, methods=["PUT"]),
            Route("/download/{kind}", site.download),
        ],
        exception_handlers={ClientDisconnect: lambda *_: Response(status_code=400)},
    )


async def _asset(name: str, kind: str, _: Request) -> Response:
    return Response(screens.asset(name), media_type=kind)


class _Site:
    def __init__(self, space: Workspace, token: str) -> None:
        self._space = space
        self._token = token
        self._uploaded: dict[str, bytes] = {}

    async def page(self, _: Request) -> Response:
        return HTMLResponse(screens.page(self._space, self._token))

    async def screen(self, _: Request) -> Response:
        return HTMLResponse(screens.screen(self._space))

    async def act(self, request: Request) -> Response:
        space = self._space
        name = request.path_params["action"]
        try:
            body = await _body(request, _MAX_ACTION_BYTES)
            arguments = _ARGUMENTS.validate_json(body or b"")
        except ValidationError:
            return PlainTextResponse("An action takes a small JSON object of texts.", 400)
        space.notice = None
        # These two must not wait behind a long read.
        if name == "step" and arguments.get("value") in STEPS:
            space.step = arguments["value"]
        elif name == "stop":
            await asyncio.to_thread(space.solver.stop)
        elif name in _UPLOADS:
            files = self._uploaded
            self._uploaded = {}
            await self._for_a_moment(partial(_UPLOADS[name], space, files))
        else:
            await self._for_a_moment(partial(actions.perform, space, name, arguments))
        return await self.screen(request)

    async def upload(self, request: Request) -> Response:
        """One file of several. The `first` begins a new upload."""
        name = request.query_params.get("name", "")
        files = self._uploaded
        self._uploaded = {}
        files = {} if "first" in request.query_params else files
        data = await _body(request, MAX_BYTES - sum(map(len, files.values())))
        if data is None or len(files) >= MAX_FILES:
            return PlainTextResponse(f"{name}: {TOO_LARGE}.", 413)
        if name in files:
            return PlainTextResponse(f"{name}: two files have this name.", 400)
        self._uploaded = files | {name: data}
        return Response(status_code=204)

    async def download(self, request: Request) -> Response:
        space = self._space
        kind = request.path_params["kind"]
        if kind not in ("page", "workbook", "curve", "project"):
            return PlainTextResponse("There is no such download.", 404)
        step = "design" if space.step == "open" else space.step
        job = space.submit(lambda: taking.download(space.current, kind, step))
        if (file := await asyncio.wrap_future(job)) is None:
            return PlainTextResponse(space.notice, 409)
        headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(file.name)}"}
        return Response(file.content, media_type="application/octet-stream", headers=headers)

    async def _for_a_moment(self, job: Callable[[], Any]) -> None:
        await asyncio.wait([asyncio.wrap_future(self._space.submit(job))], timeout=_SECONDS_TO_WAIT)


async def _body(request: Request, most: int) -> bytes | None:
    """None if it is longer."""
    if int(request.headers.get("content-length", 0)) > most:
        return None
    body = bytearray()
    async for piece in request.stream():
        body += piece
        if len(body) > most:
            return None
    return bytes(body)
