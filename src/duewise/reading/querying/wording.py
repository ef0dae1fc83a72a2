"""The error of a query that failed."""

from duewise.model.errors import InputError, printable

MAX_LINES = 6
MAX_LENGTH = 1_500


def failure(flag: str, cause: Exception, *hints: str) -> InputError:
    """Return an error that names the flag. An engine's message may be long, and may quote any cell."""
    lines = [line for line in str(cause).splitlines() if line.strip()][:MAX_LINES]
    shown = [printable(line[:MAX_LENGTH]) for line in lines]
    return InputError(f"{flag}: " + "\n".join([*shown, *hints]))
