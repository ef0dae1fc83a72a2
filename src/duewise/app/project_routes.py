"""The page's own routes. A project is one file or several, with their settings and their line of plans."""

import json
from pathlib import Path
from typing import Annotated, Any

from fastapi import APIRouter, Form, Response
from starlette.concurrency import run_in_threadpool

from duewise.app import tasks
from duewise.app.forms import App, FormRoute, Kept, MaybeSent, Sent, Settings
from duewise.app.options import command_line, needs_file
from duewise.app.service import Service
from duewise.app.store import NotFoundError, Project
from duewise.app.uploads import Upload, Uploads, updated

router = APIRouter(prefix="/api", include_in_schema=False, route_class=FormRoute)
EXAMPLES = {
    "plant.xlsx": "A furniture plant, with orders, routings, shifts and materials",
    "factory.xlsx": "A joinery, with a choice of machines, set-ups and shifts",
    "shop.csv": "A metal shop, with orders that pass several machines",
    "workshop.csv": "One person with too much to do",
}
EXAMPLE_SETTINGS = {"start": "2027-01-11"}
MAX_LABEL = 300


def _example(name: str) -> Uploads:
    """Return an example. A wheel has them beside this file, and a checkout at its root."""
    if name not in EXAMPLES:
        raise NotFoundError("there is no such example")
    here = Path(__file__)
    folder = here.with_name("examples") if here.with_name("examples").is_dir() else here.parents[3] / "examples"
    return (Upload(name, (folder / name).read_bytes()),)


async def _shown(app: Service, project: Project, notices: list[str] | None = None) -> Response:
    """Return all that the page shows of a project, but for its plan's result."""
    view = await app.ask(tasks.look, lambda: (app.store.uploads(project), project.settings))
    view |= {
        "id": project.id,
        "name": project.name,
        "files": app.store.names(project),
        "settings": project.settings,
        "notices": notices or [],
        "plan": None,
    }
    if project.plan:
        plan = app.store.plan(project.plan)
        files = app.store.names(plan)
        view["plan"] = {
            **{name: getattr(plan, name) for name in ("id", "name", "label", "parent", "settings")},
            "files": files,
            "newer_file": plan.file != project.file,
            "outdated": (plan.file, plan.settings) != (project.file, project.settings),
            "command": command_line(files, plan.settings),
            "needs_settings": bool(needs_file(plan.settings)),
        }
    return Response(json.dumps(view), media_type="application/json")


@router.get("/projects")
def projects(app: App) -> dict[str, Any]:
    """List what is kept, and the examples."""
    opening = [upload.name for upload in app.opening]
    return {"projects": app.store.projects(), "examples": EXAMPLES, "kept_in": str(app.store.path), "opening": opening}


@router.post("/opening")
async def take_opening(app: App) -> Response:
    """Hand over, once, the next file that the command line named. The page treats them as if they had been dropped."""
    if not app.opening:
        raise NotFoundError("no file is waiting to be opened")
    upload = app.opening[0]
    app.opening = app.opening[1:]
    return Response(upload.content, media_type="application/octet-stream")


@router.post("/projects")
async def add_project(app: App, uploads: Sent) -> Response:
    """Keep new files."""
    return await _shown(app, await run_in_threadpool(app.store.put, uploads, {}))


@router.post("/examples/{name}")
async def add_example(app: App, name: str) -> Response:
    """Keep a copy of an example."""
    return await _shown(app, await run_in_threadpool(app.store.put, _example(name), EXAMPLE_SETTINGS))


@router.get("/projects/{id}")
async def project(app: App, id: str) -> Response:
    """Show a project."""
    return await _shown(app, app.store.project(id))


@router.put("/projects/{id}/settings")
async def set_settings(app: App, id: str, settings: Settings) -> Response:
    """Keep settings, even if the file cannot be read by them yet."""
    old, notices = app.store.project(id), list[str]()
    if old.plan and app.store.plan(old.plan).file != old.file:  # An answer may only now let the newer file be read.
        settings, notices = await app.ask(tasks.carry, lambda: (app.store.uploads(old), settings))
    return await _shown(app, await run_in_threadpool(app.store.set_settings, id, settings), notices)


@router.put("/projects/{id}/file")
async def next_file(app: App, id: str, sent: Sent, kept: Kept) -> Response:
    """Take a newer export: the answers stay, and work starts now."""
    project = app.store.project(id)
    uploads = updated(await run_in_threadpool(app.store.uploads, project), kept, sent)
    old = project.settings
    from_now = old | ({"start": "now"} if "start" in old else {})
    settings, notices = await app.ask(tasks.carry, lambda: (uploads, from_now))
    return await _shown(app, await run_in_threadpool(app.store.put, uploads, settings, id), notices)


@router.put("/projects/{id}/files")
async def change_files(app: App, id: str, sent: MaybeSent, kept: Kept) -> Response:
    """Add files to a project, or take some away. Its settings stay as they are."""
    project = app.store.project(id)
    uploads = updated(await run_in_threadpool(app.store.uploads, project), kept, sent)
    return await _shown(app, await run_in_threadpool(app.store.put, uploads, project.settings, id))


@router.post("/projects/{id}/plans")
async def add_plan(app: App, id: str, settings: Settings, label: Annotated[str, Form()] = "") -> Response:
    """Plan with these settings, from the latest plan. If they are bad, nothing changes."""
    app.solver.require_room()
    old = app.store.project(id)
    settled = await app.ask(tasks.settle, lambda: (app.store.uploads(old), settings))
    if old.plan:
        app.stop(old.plan)
    await run_in_threadpool(app.start, old, settled, label[:MAX_LABEL], old.plan)
    return await _shown(app, app.store.project(id))


@router.post("/projects/{id}/undo")
async def undo(app: App, id: str) -> Response:
    """Go back one plan."""
    await run_in_threadpool(app.undo, app.store.project(id))
    return await _shown(app, app.store.project(id))


@router.post("/projects/{id}/revert")
async def revert(app: App, id: str) -> Response:
    """Go back to the latest plan's file and settings."""
    if plan := app.store.project(id).plan:
        await run_in_threadpool(app.store.go_back, plan)
    return await _shown(app, app.store.project(id))


@router.delete("/projects/{id}", status_code=204)
def delete(app: App, id: str) -> None:
    """Delete a project with its files and plans."""
    app.delete(id)


@router.delete("/projects", status_code=204)
def delete_all(app: App) -> None:
    """Delete everything."""
    app.delete(None)
