"""The store and the two queues: one for solves, and one for what the page waits on."""

import asyncio
import json
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from duewise.app import tasks
from duewise.app.store import NotFoundError, Plan, Project, Store, StoreError
from duewise.app.uploads import Uploads
from duewise.app.workers import NICENESS, BusyError, ClosedError, Lane, Task
from duewise.model.errors import InputError
from duewise.runtime.clock import available_cores

MAX_WAITING = 32
CLOSING_SECONDS = 5


class UnfinishedError(Exception):
    """A plan has no result to show."""


class ElsewhereError(Exception):
    """Another app on the same folder is solving a plan."""


class Service:
    """What the routes share. `opening` has the files from the command line, until the page has taken them."""

    def __init__(self, store: Store, opening: Uploads) -> None:
        self.store, self.opening = store, opening
        self.reader = Lane(1, MAX_WAITING, tasks.warm_reader)
        self.solver = Lane(max(available_cores() // 2, 1), MAX_WAITING, tasks.warm_solver, NICENESS)
        self._live: dict[str, tuple[str, Task]] = {}
        self._unsaved: dict[str, str] = {}
        """Why each plan failed whose end could not be written."""
        self.closed = False

    def close(self) -> None:
        """End the workers. A running solve keeps its best plan."""
        self.solver.close(CLOSING_SECONDS)
        self.reader.close(0)
        self.closed = True

    async def ask(
        self, function: Callable[..., Any], arguments: Callable[[], tuple[Any, ...]], slow: bool = False
    ) -> Any:
        """Return a worker's answer."""
        return await asyncio.wrap_future(
            (self.solver if slow else self.reader).submit(Task(function, arguments)).future
        )

    async def about(self, id: str, function: Callable[..., Any], *more: Any, slow: bool = False) -> Any:
        """Return a worker's answer about a finished plan."""
        plan = self.finished(id)
        return await self.ask(
            function, lambda: (self.store.uploads(plan), plan.settings, self.store.result(id), *more), slow
        )

    def finished(self, id: str) -> Plan:
        """Return a plan that has a result, or raise."""
        if (plan := self.store.plan(id)).state != "done":
            raise UnfinishedError(self._failure(plan) or "the plan is not finished yet")
        return plan

    def _failure(self, plan: Plan) -> str:
        return self._unsaved.get(plan.id, plan.summary)

    def start(self, project: Project, settings: dict[str, Any], label: str, parent: str | None) -> Plan:
        """Queue a solve. It starts from the nearest of its forebears that has a plan."""
        plan = self.store.add_plan(project, settings, label, parent)

        def arguments() -> tuple[Any, ...]:
            earlier = self.store.plan(parent) if parent else None
            while earlier and earlier.figures.get("penalty") is None:
                earlier = self.store.plan(earlier.parent) if earlier.parent else None
            return self.store.uploads(plan), settings, self.store.result(earlier.id) if earlier else None

        task = Task(tasks.solve, arguments)
        self._live[plan.id] = project.id, task
        task.future.add_done_callback(lambda future: self._keep(plan.id, future))
        try:
            self.solver.submit(task)
        except (BusyError, ClosedError) as error:
            task.future.set_exception(error)
            raise
        return plan

    def _keep(self, id: str, solve: Future[Any]) -> None:
        try:
            self.store.finish(id, *solve.result())
        except StoreError as error:
            self._keep_failure(id, f"The plan could not be kept, as {error}, and plan again.")
        except Exception as error:
            self._keep_failure(id, str(error))
        finally:
            self.store.release(id)
            del self._live[id]

    def _keep_failure(self, id: str, cause: str) -> None:
        try:
            self.store.finish(id, cause)
        except StoreError:
            self._unsaved[id] = cause

    def progress(self, id: str) -> dict[str, Any]:
        """Return a plan's state, with the latest news while it runs, or why it failed."""
        if live := self._live.get(id):
            begun = live[1].future.running() or live[1].future.done()
            return {"state": "running" if begun else "queued", **live[1].news}
        plan = self.store.plan(id)
        if plan.state == "queued":  # Another app has it, and only that one knows how far it has come.
            return {"state": "running"}
        return {"state": plan.state} | ({"error": self._failure(plan)} if plan.state == "failed" else plan.figures)

    def status(self, id: str) -> bytes:
        """Return the state and the result as JSON. A result is passed on unparsed, since it may be large."""
        now = {"id": id, **self.progress(id)}
        result = self.store.result(id) if now["state"] == "done" else b"null"
        return json.dumps(now).encode()[:-1] + b', "result": ' + result + b"}"

    def require_own(self, id: str) -> None:
        """Raise `ElsewhereError` if another app is solving a plan."""
        if id not in self._live and self.store.plan(id).state == "queued":
            raise ElsewhereError("another duewise app on the same folder is working on this plan. Stop it there")

    def stop(self, id: str) -> None:
        """End a solve of this app with its best plan. One that still waits gets its first plan at once."""
        if not (live := self._live.get(id)):
            self.store.plan(id)
            return
        task, task.stopped = live[1], True
        if self.solver.withdraw(task):
            try:
                self.reader.submit(task)
            except (BusyError, ClosedError) as error:
                task.future.set_exception(error)

    def delete(self, project: str | None) -> None:
        """Delete a project, or all of them, and end their solves."""
        if project:
            self.store.project(project)
        for owner, task in list(self._live.values()):
            if project in (None, owner):
                task.stopped = True
                if self.solver.withdraw(task):
                    task.future.set_exception(NotFoundError("it was deleted"))
        self.store.delete(project)

    def undo(self, project: Project) -> None:
        """Go back to the plan before the latest, with its file and settings."""
        if not (project.plan and (parent := self.store.plan(project.plan).parent)):
            raise InputError("there is no earlier plan to go back to")
        self.stop(project.plan)
        self.store.go_back(parent)
