"""Serve the workbench to this machine alone."""

import gc
import logging
import os
import socket
import sys
import threading
import webbrowser
from pathlib import Path
from typing import Any

import platformdirs
from waitress.server import BaseWSGIServer, MultiSocketServer, create_server

from schedgen.domain.errors import InputError
from schedgen.workbench.app import create_app
from schedgen.workbench.guards import ADDRESS, MOST_UPLOADED
from schedgen.workbench.workspace import Workspace

USUAL_PORT = 8750


def usual_folder() -> Path:
    """Where work is kept unless the planner names a folder."""
    return platformdirs.user_data_path("schedgen", appauthor=False) / "workbench"


def listen(port: int | None) -> socket.socket:
    """On that port. With none, on the usual one, or on any if that is taken."""
    try:
        return socket.create_server((ADDRESS, USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return listen(0)
        raise InputError(f"port {port}: {os.strerror(error.errno or 0)}; choose another with --port") from error


def web_server(workspace: Workspace, listening: socket.socket) -> BaseWSGIServer | MultiSocketServer:
    """It answers once its `run` is called. Requests and answers stay in memory, and so within the upload limit."""
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # requests wait their turn by design
    gc.freeze()  # or every few edits wait while the collector walks all the libraries
    sizes: dict[str, Any] = dict.fromkeys(("max_request_body_size", "inbuf_overflow", "outbuf_overflow"), MOST_UPLOADED)
    return create_server(create_app(workspace), sockets=[listening], ident="schedgen", **sizes)


def open_browser(address: str) -> None:
    """Only for someone at a terminal with a screen. Without one, a browser of text would take the terminal over."""
    has_screen = sys.platform != "linux" or not {"DISPLAY", "WAYLAND_DISPLAY"}.isdisjoint(os.environ)
    if sys.stdout.isatty() and has_screen:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
