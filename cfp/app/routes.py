"""The addresses that the page calls. Each answers with the screen as it then is."""

import asyncio
from functools import partial
from urllib.parse import quote

from pydantic import TypeAdapter, ValidationError
from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, PlainTextResponse, Response
from starlette.routing import Route

from cfp.app import screens, taking
from cfp.app.actions import perform
from cfp.app.actions.tables import added
from cfp.app.files import MAX_FILES, TOO_LARGE
from cfp.app.given import uploaded
from cfp.app.messages import for_the_screen
from cfp.app.workspace import Sender, Workspace
from cfp.io.text import MAX_BYTES

# A job that takes longer is answered with the screen as it stands, and the page asks again.
_SECONDS_TO_WAIT = 0.5
_MAX_ACTION_BYTES = 100_000
_ARGUMENTS = TypeAdapter(dict[str, str])


def application(space: Workspace, token: str) -> Starlette:
    site = _Site(space, token)
    return Starlette(
        routes=[
            Route("/", site.page),
            Route("/screen", site.screen),
            Route("/picture", site.picture),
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
        return HTMLResponse(screens.page(self._space.html(), self._token))

    async def screen(self, _: Request) -> Response:
        return HTMLResponse(self._space.html())

    async def picture(self, _: Request) -> Response:
        if (picture := self._space.screen.picture) is None:
            return PlainTextResponse("There is no picture.", 404)
        return Response(picture.png, media_type="image/png")

    async def act(self, request: Request) -> Response:
        space = self._space
        name = request.path_params["action"]
        sender = _sender(request)
        try:
            body = await _body(request, _MAX_ACTION_BYTES)
            arguments = _ARGUMENTS.validate_json(body or b"")
        except ValidationError:
            return PlainTextResponse("An action takes a small JSON object of texts.", 400)
        if name in ("open", "add"):
            files, self._uploaded = self._uploaded, {}
            if name == "open":
                job = space.open(partial(uploaded, files), sender)
            else:
                job = space.change(partial(added, uploaded=files), sender)
        else:
            job = space.change(partial(perform, name=name, arguments=arguments), sender)
        if name == "stop":
            # The job may wait behind a long read.
            await asyncio.to_thread(space.solver.stop)
        await asyncio.wait([asyncio.wrap_future(job)], timeout=_SECONDS_TO_WAIT)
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
        kind = request.path_params["kind"]
        if kind not in taking.DOWNLOADS:
            return PlainTextResponse("There is no such download.", 404)
        job = self._space.ask(partial(taking.download, kind=kind), _sender(request))
        if (file := await asyncio.wrap_future(job)) is None:
            return PlainTextResponse(for_the_screen(self._space.screen.notice or ""), 409)
        headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(file.name)}"}
        return Response(file.content, media_type="application/octet-stream", headers=headers)


def _sender(request: Request) -> Sender:
    query = request.query_params
    revision = query.get("revision", "")[:15]
    return Sender(
        query.get("tab", ""), int(revision) if revision.isdecimal() else 0, query.get("notice", "")
    )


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
