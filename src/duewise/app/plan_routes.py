"""The routes that read a file, plan it, and answer about a plan."""

import asyncio
import json
from collections.abc import AsyncIterator
from typing import Annotated, Any

from fastapi import APIRouter, Form, Response
from fastapi.responses import StreamingResponse
from starlette.concurrency import run_in_threadpool

from duewise.app import tasks
from duewise.app.forms import App, FormRoute, Sent, Settings
from duewise.app.store import NotFoundError, StoreError
from duewise.model.errors import InputError, quoted
from duewise.writing.write import SUFFIXES

router = APIRouter(prefix="/api", route_class=FormRoute)
EVENT_SECONDS = 0.05
JSON = "application/json"
_TYPES = {
    ".json": JSON,
    ".html": "text/html",
    ".csv": "text/csv",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".ics": "text/calendar",
    ".svg": "image/svg+xml",
    ".png": "image/png",
}


def _attachment(content: bytes, name: str, kind: str) -> Response:
    return Response(content, media_type=kind, headers={"Content-Disposition": f'attachment; filename="{name}"'})


@router.post("/inspect")
async def inspect(app: App, uploads: Sent, settings: Settings) -> Response:
    """Say how a file is read, as `duewise inspect --json` does. If it cannot be read, the status is 422."""
    found = await app.ask(tasks.inspect, lambda: (uploads, settings))
    bad = found["jobs"] is None and not found["questions"]
    answer = found | {"detail": "\n".join(found["errors"])} if bad else found
    return Response(json.dumps(answer), 422 if bad else 200, media_type=JSON)


@router.post("/plans", status_code=202)
async def add_plan(
    app: App,
    uploads: Sent,
    settings: Settings,
    warm_start: Annotated[str | None, Form(description="The id of a plan to start from.")] = None,
) -> dict[str, str]:
    """Queue a solve."""
    app.solver.require_room()
    if warm_start:
        app.finished(warm_start)
    elif "freeze" in settings:
        raise InputError('"freeze" keeps a part of an earlier plan, so it needs "warm_start"')
    settled = await app.ask(tasks.settle, lambda: (uploads, settings))
    app.solver.require_room()
    owner = app.store.plan(warm_start).project if warm_start else None
    project = await run_in_threadpool(app.store.put, uploads, settled, owner)
    return {"id": (await run_in_threadpool(app.start, project, settled, "", warm_start)).id, "project": project.id}


@router.get("/plans/{id}")
def status(app: App, id: str) -> Response:
    """Give the `state`: queued, running, done with a `result`, or failed with an `error`."""
    return Response(app.status(id), media_type=JSON)


@router.get("/plans/{id}/events")
async def events(app: App, id: str) -> StreamingResponse:
    """Send the state, cost and bound as server-sent events, as they change, until the solve has ended."""
    first = app.progress(id)

    async def stream() -> AsyncIterator[str]:
        now, sent = first, None
        is_last = False
        while True:
            if now != sent:
                yield f"data: {json.dumps(sent := now)}\n\n"
            if is_last or now["state"] in ("done", "failed"):
                return
            await asyncio.sleep(EVENT_SECONDS)
            is_last = app.closed
            try:
                now = app.progress(id)
            except (NotFoundError, StoreError) as error:
                now = {"state": "failed", "error": str(error)}

    return StreamingResponse(stream(), media_type="text/event-stream")


@router.post("/plans/{id}/stop")
def stop(app: App, id: str) -> dict[str, Any]:
    """End a solve with the best plan so far."""
    app.require_own(id)
    app.stop(id)
    return app.progress(id)


@router.get("/plans/{id}/plan.{format}")
async def download(app: App, id: str, format: str) -> Response:
    """Give the plan in any format that `duewise solve -o` writes."""
    if (suffix := f".{format}") not in SUFFIXES:
        raise InputError(f"there is no format {quoted(format)}. Choose from {', '.join(SUFFIXES)}")
    if suffix == ".json":
        return _attachment(await run_in_threadpool(app.store.result, app.finished(id).id), "plan.json", JSON)
    return _attachment(await app.about(id, tasks.download, suffix), f"plan{suffix}", _TYPES[suffix])


@router.get("/plans/{id}/settings.toml")
async def settings_file(app: App, id: str) -> Response:
    """Give the plan's reading as a file for `--settings`."""
    plan = app.store.plan(id)
    content = await app.ask(tasks.settings_file, lambda: (app.store.uploads(plan), plan.settings))
    return _attachment(content, "settings.toml", "application/toml")


@router.get("/plans/{id}/explain")
async def explain(app: App, id: str, job: str) -> Any:
    """Say why a job is late, as `duewise explain --json` does."""
    return await app.about(id, tasks.explain, job, slow=True)


@router.get("/plans/{id}/board", include_in_schema=False)
async def board(app: App, id: str) -> Response:
    """Give what the page shows of a plan."""
    return Response(await app.about(id, tasks.board), media_type=JSON)


@router.delete("/plans/{id}", status_code=204)
def delete(app: App, id: str) -> None:
    """Delete a plan with its file, and the plans that it started from or that started from it."""
    app.delete(app.store.plan(id).project)
