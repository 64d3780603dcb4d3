"""Serves a desk on the loopback interface."""

import os
import secrets
import socket
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import uvicorn
from fastapi import FastAPI, Response
from fastapi import Path as InPath
from nicegui import app, ui

from mga.desk.chart import coast_tile
from mga.desk.desk import Desk
from mga.desk.page.guard import Guard
from mga.desk.page.page import Examples, Page
from mga.errors import InputError
from mga.report.pages import render

_HOST, MOST_ZOOM = "127.0.0.1", 12
_STATIC = Path(__file__).with_name("static")
_SHIP = '<path d="M0 4h8L6 7H2zM3 1h2v2H3z"/>'
_ICON = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 8 8">{_SHIP}</svg>'


def listen(port: int) -> socket.socket:
    """On this port, or with 0 on any that is free."""
    try:
        return socket.create_server((_HOST, port))
    except OSError as error:
        cause = f"port {port} cannot be used: {os.strerror(error.errno or 0)}"
        raise InputError(f"{cause}. Leave out --port to take any that is free") from error


def serve(
    desk: Desk, listener: socket.socket, examples: Examples, on_ready: Callable[[str], None]
) -> None:
    """Return after Ctrl-C or SIGTERM. `on_ready` is given the page's address."""
    port, secret = listener.getsockname()[1], secrets.token_hex(16)
    outer = FastAPI(openapi_url=None)

    @app.get("/coast/{zoom}/{column}/{row}.png")
    def tile(column: int, row: int, zoom: int = InPath(ge=0, le=MOST_ZOOM)) -> Response:
        picture = coast_tile(zoom, column, min(max(row, 0), 2**zoom - 1))
        return Response(picture, media_type="image/png", headers={"Cache-Control": "max-age=86400"})

    styles = render("desk/style.css") + (_STATIC / "desk.css").read_text(encoding="utf-8")
    scripts = "".join(
        (_STATIC / name).read_text(encoding="utf-8") for name in ("map.js", "board.js")
    )
    ui.add_head_html(f"<style>{styles}</style><script>{scripts}</script>", shared=True)
    ui.page("/")(lambda: Page(desk, examples).build())
    app.on_startup(lambda: on_ready(f"http://{_HOST}:{port}/{secret}/"))
    # Compiling can hold the server up for seconds, which must not cost a tab its connection.
    ui.run_with(
        outer,
        title="mga",
        favicon=_ICON,
        mount_path=f"/{secret}",
        gzip_middleware_factory=None,
        reconnect_timeout=30,
        tailwind=False,
        show_welcome_message=False,
    )
    config = uvicorn.Config(
        Guard(outer, port, secret),
        log_level="warning",
        proxy_headers=False,
        timeout_graceful_shutdown=1,
    )
    app.on_shutdown(desk.stop)
    with suppress(KeyboardInterrupt):
        uvicorn.Server(config).run([listener])
