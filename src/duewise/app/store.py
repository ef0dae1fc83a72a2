"""The SQLite file that keeps the user's files, settings and plans. Each change is one transaction.

Python may come with an SQLite as old as 3.7.15, so the SQL here has no upsert, row value, RETURNING, WITH or JSON.
"""

import json
import secrets
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, replace
from hashlib import sha256
from pathlib import Path
from typing import Any

from filelock import FileLock

from duewise.app.claims import Claims
from duewise.app.uploads import Upload, Uploads, title
from duewise.model.errors import InputError

FILE_NAME = "duewise.sqlite3"
PATIENCE_SECONDS = 60
"""How long to wait for another thread or app to finish writing."""
CUT_SHORT = "The app was closed before this plan was finished. Plan again."
STEPS = (
    """
    CREATE TABLE files (digest TEXT PRIMARY KEY, content BLOB NOT NULL);
    CREATE TABLE projects (
        id TEXT PRIMARY KEY, name TEXT NOT NULL, file TEXT NOT NULL REFERENCES files, settings TEXT NOT NULL,
        plan TEXT, touched REAL NOT NULL);
    CREATE TABLE plans (
        id TEXT PRIMARY KEY, name TEXT NOT NULL, file TEXT NOT NULL REFERENCES files, settings TEXT NOT NULL,
        project TEXT NOT NULL REFERENCES projects ON DELETE CASCADE, parent TEXT, label TEXT NOT NULL,
        state TEXT NOT NULL, summary TEXT NOT NULL DEFAULT '', figures TEXT NOT NULL DEFAULT '{}', result BLOB);
    CREATE INDEX plans_of_project ON plans (project);
    """,
    """
    CREATE TABLE members (
        bundle TEXT NOT NULL REFERENCES files, place INTEGER NOT NULL, name TEXT NOT NULL,
        file TEXT NOT NULL REFERENCES files, PRIMARY KEY (bundle, place));
    """,
)
"""Step n takes the file from version n to n + 1. A step that has been released never changes.

Several files are a bundle: a row of `files` with no content of its own, which `members` lists.
"""


class NotFoundError(LookupError):
    """Nothing is kept under that id."""


class StoreError(Exception):
    """The file cannot be read or written. The change that was under way has not been made."""

    def __init__(self, path: Path, error: OSError | sqlite3.Error) -> None:
        self.cause = getattr(error, "strerror", None) or str(error)
        super().__init__(f"{path} cannot be read or written: {self.cause}. If the disk is full, make room on it")


@dataclass(frozen=True)
class Project:
    """A file that is being worked on, with its settings so far and its latest plan."""

    id: str
    name: str
    file: str
    settings: dict[str, Any]
    plan: str | None


@dataclass(frozen=True)
class Plan:
    """One solve, with the file and settings that it had. `summary` is its verdict, or why it failed."""

    id: str
    name: str
    file: str
    settings: dict[str, Any]
    project: str
    parent: str | None
    label: str
    state: str
    summary: str
    figures: dict[str, Any]


class Store:
    """Any thread may call it, and other apps may use the same file meanwhile."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE_NAME
        self._claims = Claims(folder)
        try:
            with self._naming_failures():
                folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                with FileLock(folder / "duewise.lock", timeout=PATIENCE_SECONDS):
                    self.path.touch(mode=0o600)
                    self._upgrade()
        except StoreError as error:
            raise InputError(
                f"{self.path}: cannot keep plans there: {error.cause}. Name another folder with --data"
            ) from None

    def _upgrade(self) -> None:
        with self._open() as db:
            version = db.execute("PRAGMA user_version").fetchone()[0]
            if version > len(STEPS):
                raise InputError(f"{self.path}: a newer duewise wrote it. Upgrade, or name another folder with --data")
            db.execute("PRAGMA journal_mode = WAL")
            for number, step in enumerate(STEPS[version:], version + 1):
                db.executescript(f"BEGIN; {step} PRAGMA user_version = {number}; COMMIT;")

    @contextmanager
    def _naming_failures(self) -> Iterator[None]:
        try:
            yield
        except (OSError, sqlite3.Error) as error:
            raise StoreError(self.path, error) from error

    @contextmanager
    def _open(self) -> Iterator[sqlite3.Connection]:
        with self._naming_failures(), closing(sqlite3.connect(self.path, timeout=PATIENCE_SECONDS)) as db:
            db.execute("PRAGMA foreign_keys = ON")
            db.execute("PRAGMA secure_delete = ON")
            with db:
                yield db

    def _one(self, what: str, query: str, id: str) -> Any:
        with self._open() as db:
            if (row := db.execute(query, [id]).fetchone()) is None:
                raise NotFoundError(f"there is no such {what}; it may have been deleted")
            return row

    def project(self, id: str) -> Project:
        """Return a project, or raise `NotFoundError`."""
        name, file, settings, plan = self._one(
            "file", "SELECT name, file, settings, plan FROM projects WHERE id = ?", id
        )
        return Project(id, name, file, json.loads(settings), plan)

    def plan(self, id: str) -> Plan:
        """Return a plan without its result, or raise `NotFoundError`. It is queued only while an app works on it."""
        plan = self._plan_as_written(id)
        with self._naming_failures():
            if plan.state != "queued" or self._claims.is_held(id):
                return plan
        plan = self._plan_as_written(id)  # Its app may have finished it just now.
        return replace(plan, state="failed", summary=CUT_SHORT) if plan.state == "queued" else plan

    def _plan_as_written(self, id: str) -> Plan:
        columns = "name, file, settings, project, parent, label, state, summary, figures"
        name, file, settings, *rest, figures = self._one("plan", f"SELECT {columns} FROM plans WHERE id = ?", id)
        return Plan(id, name, file, json.loads(settings), *rest, figures=json.loads(figures))  # type: ignore[misc]

    def result(self, id: str) -> bytes:
        """Return a finished plan's JSON."""
        return bytes(self._one("plan", "SELECT result FROM plans WHERE id = ? AND state = 'done'", id)[0])

    def uploads(self, owner: Project | Plan) -> Uploads:
        """Return the files of a project or plan."""
        return tuple(
            Upload(name, self._one("file", "SELECT content FROM files WHERE digest = ?", digest)[0])
            for name, digest in self._members(owner.name, owner.file)
        )

    def names(self, owner: Project | Plan) -> list[str]:
        """Return the names of those files."""
        return [name for name, _ in self._members(owner.name, owner.file)]

    def _members(self, name: str, digest: str) -> list[tuple[str, str]]:
        """Return the name and digest of each file of a bundle, or of the one file that is none."""
        with self._open() as db:
            members = db.execute("SELECT name, file FROM members WHERE bundle = ? ORDER BY place", [digest]).fetchall()
        return members or [(name, digest)]

    def projects(self) -> list[dict[str, Any]]:
        """List the projects, the latest first."""
        query = """SELECT projects.id, projects.name, projects.file, touched, plan, coalesce(summary, ''), state
                   FROM projects LEFT JOIN plans ON plans.id = plan ORDER BY touched DESC"""
        with self._open() as db:
            rows = db.execute(query).fetchall()
        listed = []
        for id, name, file, touched, plan, summary, state in rows:
            with suppress(NotFoundError):  # It has been deleted meanwhile.
                latest = self.plan(plan).summary if state == "queued" else summary
                files = [own for own, _ in self._members(name, file)]
                listed.append(
                    {"id": id, "name": name, "files": files, "touched": touched, "plan": plan, "summary": latest}
                )
        return listed

    def put(self, uploads: Uploads, settings: dict[str, Any], project: str | None = None) -> Project:
        """Keep files, as a new project or as the next files of an old one."""
        id = project or secrets.token_hex(8)
        row = {"id": id, "name": title(uploads), "settings": json.dumps(settings), "now": time.time()}
        with self._open() as db:
            row["file"] = _keep_files(db, uploads)
            db.execute("INSERT OR IGNORE INTO projects VALUES (:id, :name, :file, :settings, NULL, :now)", row)
            db.execute(
                "UPDATE projects SET name = :name, file = :file, settings = :settings, touched = :now WHERE id = :id",
                row,
            )
        return self.project(id)

    def set_settings(self, project: str, settings: dict[str, Any]) -> Project:
        """Replace a project's settings."""
        with self._open() as db:
            db.execute(
                "UPDATE projects SET settings = ?, touched = ? WHERE id = ?",
                [json.dumps(settings), time.time(), project],
            )
        return self.project(project)

    def add_plan(self, project: Project, settings: dict[str, Any], label: str, parent: str | None) -> Plan:
        """Keep a plan that is yet to be solved, as its project's latest. It is this app's until `release`."""
        id = secrets.token_hex(8)
        with self._naming_failures():
            self._claims.take(id)
        try:
            with self._open() as db:
                db.execute(
                    """INSERT INTO plans (id, name, file, settings, project, parent, label, state)
                       SELECT ?, ?, ?, ?, id, ?, ?, 'queued' FROM projects WHERE id = ?""",
                    [id, project.name, project.file, json.dumps(settings), parent, label, project.id],
                )
                _make_latest(db, id)
            return self.plan(id)
        except Exception:
            self.release(id)
            raise

    def release(self, plan: str) -> None:
        """Stop working on a plan. If its end has not been kept, it has failed."""
        self._claims.release(plan)

    def go_back(self, plan: str) -> None:
        """Give a plan's project that plan, with its file and settings."""
        with self._open() as db:
            _make_latest(db, plan)

    def finish(
        self, plan: str, summary: str, figures: dict[str, Any] | None = None, result: bytes | None = None
    ) -> None:
        """Keep a solve's end. With no result, it has failed."""
        with self._open() as db:
            db.execute(
                "UPDATE plans SET state = ?, summary = ?, figures = ?, result = ? WHERE id = ?",
                ["failed" if result is None else "done", summary, json.dumps(figures or {}), result, plan],
            )

    def delete(self, project: str | None) -> None:
        """Delete a project with its files and plans, or all of them. Nothing of them stays in the file."""
        with self._open() as db:
            db.execute("DELETE FROM projects WHERE id = coalesce(?, id)", [project])
            in_use = "SELECT file FROM projects UNION SELECT file FROM plans"
            db.execute(f"DELETE FROM members WHERE bundle NOT IN ({in_use})")
            db.execute(f"DELETE FROM files WHERE digest NOT IN ({in_use} UNION SELECT file FROM members)")
        with self._open() as db:
            db.execute("PRAGMA wal_checkpoint(TRUNCATE)")


def _keep_files(db: sqlite3.Connection, uploads: Uploads) -> str:
    """Keep each content once. Return the digest of the one file, or of the bundle of several."""
    members = []
    for upload in uploads:
        digest = sha256(upload.content).hexdigest()
        db.execute("INSERT OR IGNORE INTO files VALUES (?, ?)", [digest, upload.content])
        members.append((upload.name, digest))
    if len(members) == 1:
        return digest
    bundle = "bundle " + sha256(json.dumps(members).encode()).hexdigest()
    db.execute("INSERT OR IGNORE INTO files VALUES (?, ?)", [bundle, b""])
    for place, (name, digest) in enumerate(members):
        db.execute("INSERT OR IGNORE INTO members VALUES (?, ?, ?, ?)", [bundle, place, name, digest])
    return bundle


def _make_latest(db: sqlite3.Connection, plan: str) -> None:
    db.execute(
        """UPDATE projects SET touched = :now,
           plan = :id,
           name = (SELECT name FROM plans WHERE id = :id),
           file = (SELECT file FROM plans WHERE id = :id),
           settings = (SELECT settings FROM plans WHERE id = :id)
           WHERE id = (SELECT project FROM plans WHERE id = :id)""",
        {"id": plan, "now": time.time()},
    )
