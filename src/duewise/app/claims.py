"""Which unfinished plans some app is still working on. Several apps may share a folder."""

from contextlib import suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout


class Claims:
    """A locked, empty file for each plan. The system frees a lock when its app ends, however that comes about."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._own: dict[str, BaseFileLock] = {}

    def take(self, plan: str) -> None:
        """Claim a new plan, before any other app can know of it."""
        lock = self._lock(plan)
        lock.acquire()
        self._own[plan] = lock

    def release(self, plan: str) -> None:
        """Give up a claim of this app."""
        self._own.pop(plan).release()
        self._remove_file(plan)

    def is_held(self, plan: str) -> bool:
        """Say whether this app or another has a claim on the plan."""
        if plan in self._own:
            return True
        if not self._path(plan).exists():
            return False
        try:
            with self._lock(plan):
                pass
        except Timeout:
            return True
        self._remove_file(plan)
        return False

    def _path(self, plan: str) -> Path:
        return self._folder / f"duewise-{plan}.lock"

    def _lock(self, plan: str) -> BaseFileLock:
        return FileLock(self._path(plan), timeout=0, thread_local=False)

    def _remove_file(self, plan: str) -> None:
        with suppress(OSError):  # An unlocked file claims nothing, so one that stays does no harm.
            self._path(plan).unlink()
