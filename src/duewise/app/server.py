"""Puts the routes together, and serves them on this machine alone."""

import os
import secrets
import signal
import socket
import threading
import webbrowser
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import platformdirs
import uvicorn
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse, JSONResponse

from duewise.app import plan_routes, project_routes
from duewise.app.ending import Server
from duewise.app.guard import MAX_UPLOAD, TOO_LARGE, Guard
from duewise.app.options import Options
from duewise.app.page import page
from duewise.app.service import ElsewhereError, Service, UnfinishedError
from duewise.app.store import NotFoundError, Store, StoreError
from duewise.app.uploads import Upload, Uploads, together
from duewise.app.workers import BusyError, ClosedError, NoRoomError, WorkerError
from duewise.model.errors import InputError
from duewise.reading.bytes.files import tables_in
from duewise.reading.bytes.source import is_folder, load
from duewise.reading.opening import is_own_plan
from duewise.version import __version__

LOOPBACK, USUAL_PORT = "127.0.0.1", 8470
_STATUSES = {
    InputError: 422,
    NotFoundError: 404,
    UnfinishedError: 409,
    ElsewhereError: 409,
    BusyError: 429,
    WorkerError: 500,
    ClosedError: 503,
    NoRoomError: 507,
    StoreError: 507,
}


def _refused(request: Request, error: Exception) -> Response:
    if isinstance(error, RequestValidationError):
        return JSONResponse({"detail": "\n".join(f"{each['loc'][-1]}: {each['msg']}" for each in error.errors())}, 422)
    status = next(status for kind, status in _STATUSES.items() if isinstance(error, kind))
    answer: dict[str, Any] = {"detail": str(error).encode(errors="replace").decode()}
    if questions := getattr(error, "questions", None):
        answer["questions"] = [question.to_dict() for question in questions]
    return JSONResponse(answer, status, {"Retry-After": "5"} if status == 429 else None)


def _application(service: Service) -> FastAPI:
    unwatched: dict[str, Any] = {"telemetry": dict.fromkeys(("tracing", "metrics", "logs", "auto_configure"), False)}
    app = FastAPI(
        title="duewise",
        version=__version__,
        openapi_url="/api/openapi.json",
        docs_url=None,
        redoc_url=None,
        **unwatched,
    )
    app.state.service = service
    app.include_router(plan_routes.router)
    app.include_router(project_routes.router)
    app.get("/", include_in_schema=False)(_first_page)
    for kind in (*_STATUSES, RequestValidationError):
        app.add_exception_handler(kind, _refused)
    schema = app.openapi()
    schema["components"]["schemas"]["Options"] = Options.model_json_schema()
    schema["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    schema["security"] = [{"token": []}]
    return app


def _listening(port: int | None) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, USUAL_PORT if port is None else port), backlog=256)
    except OSError as error:
        if port is None:
            return _listening(0)
        raise InputError(f"--port {port}: {os.strerror(error.errno or 0)}. Use --port 0 for any free one") from None


def _upload(file: Path) -> Upload:
    with suppress(OSError):
        if file.stat().st_size > MAX_UPLOAD:
            raise InputError(f"{file}: {TOO_LARGE}")
    return Upload(file.name.encode(errors="replace").decode(), load(file)[1])


def _uploads(paths: list[Path]) -> Uploads:
    """Load files, and the tables of folders, but for the plans that duewise wrote there."""
    uploads = []
    for path in paths:
        if is_folder(path):
            uploads += [upload for upload in map(_upload, tables_in(path)) if not is_own_plan(*upload)]
        else:
            uploads.append(_upload(path))
    return together(uploads)


def serve(files: list[Path], port: int | None, folder: Path | None, browser: bool, started: Callable[[], None]) -> None:
    """Print the address, and serve until Ctrl-C."""
    uploads = _uploads(files) if files else ()
    store = Store(folder or platformdirs.user_data_path("duewise", appauthor=False))
    listener, token = _listening(port), secrets.token_urlsafe(32)
    port = listener.getsockname()[1]
    service = Service(store, uploads)
    try:
        config = uvicorn.Config(
            Guard(_application(service), token, port),
            log_level="error",
            lifespan="off",
            ws="none",
            proxy_headers=False,
            server_header=False,
        )
        address = f"http://{LOOPBACK}:{port}/?token={token}"
        server = Server(config, service)
        for ending in (signal.SIGINT, signal.SIGTERM):
            signal.signal(ending, server.handle_exit)
        print(address, flush=True)
        started()
        if browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        server.run([listener])
    finally:
        service.close()


def _first_page() -> HTMLResponse:
    html, policy = page()
    return HTMLResponse(html, headers={"Content-Security-Policy": policy})
