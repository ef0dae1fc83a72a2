"""What the routes take from a request."""

import re
from collections.abc import Callable, Coroutine
from typing import Annotated, Any

from fastapi import Depends, File, Form, Request, Response, UploadFile
from fastapi.routing import APIRoute
from starlette.formparsers import MultiPartParser

from duewise.app.guard import MAX_UPLOAD
from duewise.app.options import validated
from duewise.app.service import Service
from duewise.app.uploads import Upload, Uploads, together
from duewise.model.errors import printable

MAX_NAME = 200

# An upload is read whole anyway. In memory, it needs no room in the temporary folder, and leaves no trace there.
MultiPartParser.spool_max_size = MAX_UPLOAD


class _RoomyRequest(Request):
    def form(self, **limits: Any) -> Any:
        return super().form(**limits | {"max_part_size": MAX_UPLOAD})


class FormRoute(APIRoute):
    """A route whose fields may be as large as its file. Starlette's own limit is 1 MB, which a table can pass."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        """Return FastAPI's handler, fed with a request that has our limit."""
        handle = super().get_route_handler()

        async def handle_roomy(request: Request) -> Response:
            return await handle(_RoomyRequest(request.scope, request.receive))

        return handle_roomy


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


async def _uploads(
    file: Annotated[
        list[UploadFile], File(description="The table or workbook. Repeat it for a plant's several files.")
    ],
) -> Uploads:
    return together([await _upload(each) for each in file])


async def _any_uploads(file: Annotated[list[UploadFile] | None, File()] = None) -> Uploads:
    return await _uploads(file) if file else ()


async def _kept(keep: Annotated[list[str] | None, Form()] = None) -> list[str]:
    return keep or []


async def _upload(file: UploadFile) -> Upload:
    name = re.split(r"[/\\]", printable(file.filename or ""))[-1][-MAX_NAME:]
    return Upload(name or "upload", await file.read())


async def _settings(
    settings: Annotated[
        str | UploadFile, Form(description="A JSON object of the keywords of read and solve; see the schema Options.")
    ] = "",
) -> dict[str, Any]:
    return validated(settings if isinstance(settings, str) else await settings.read())


App = Annotated[Service, Depends(_service)]
Sent = Annotated[Uploads, Depends(_uploads)]
MaybeSent = Annotated[Uploads, Depends(_any_uploads)]
Kept = Annotated[list[str], Depends(_kept)]
"""The names of a project's files that stay beside those that are sent."""
Settings = Annotated[dict[str, Any], Depends(_settings)]
