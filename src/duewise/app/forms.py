"""What the routes take from a request."""

import re
from typing import Annotated, Any

from fastapi import Depends, Form, Request, UploadFile

from duewise.app.options import validated
from duewise.app.service import Service
from duewise.app.store import Upload
from duewise.model.errors import printable

MAX_NAME = 200


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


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
Sent = Annotated[Upload, Depends(_upload)]
Settings = Annotated[dict[str, Any], Depends(_settings)]
