"""Runs the app on the loopback address until Ctrl-C."""

import asyncio
import secrets
import socket
import threading
import webbrowser
from collections.abc import Callable
from contextlib import suppress

import uvicorn

import cfp
from cfp.app.given import from_disk
from cfp.app.guard import Guard
from cfp.app.routes import application
from cfp.app.solver import Solver
from cfp.app.workspace import Workspace
from cfp.core.errors import InputError

_LOOPBACK = "127.0.0.1"


def serve(
    source: str | None, port: int, opens_browser: bool, announce: Callable[[str], None]
) -> cfp.PlantResult | None:
    """`announce` gets the address. Gives the last thing that the solver found."""
    given = None if source is None else from_disk(source)
    try:
        listener = socket.create_server((_LOOPBACK, port))
    except OSError as failure:
        raise InputError(f"--port {port}: cannot listen there: {failure.strerror}") from None
    # Without this, an answer's last piece waits for the browser to confirm its first.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    port = listener.getsockname()[1]
    token = secrets.token_urlsafe(24)
    space = Workspace(Solver())
    config = uvicorn.Config(
        Guard(application(space, token), port, token),
        log_level="error",
        access_log=False,
        lifespan="off",
        ws="none",
        proxy_headers=False,
        timeout_graceful_shutdown=1,
    )
    try:
        with listener, suppress(KeyboardInterrupt):
            announce(address := f"http://{_LOOPBACK}:{port}/?token={token}")
            space.solver.start()
            if given:
                space.open(lambda: given)
            if opens_browser:
                threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
            # Windows' usual loop prints a traceback whenever a browser drops a connection.
            with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
                runner.run(uvicorn.Server(config).serve([listener]))
    finally:
        space.solver.close()
    return space.last_result
