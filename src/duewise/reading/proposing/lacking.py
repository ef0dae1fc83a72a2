"""What a table lacks that a plan needs: a label for each row, a time, and perhaps a due date."""

from duewise.model.errors import InputError, listed, quoted
from duewise.reading.proposing.columns import WORK
from duewise.reading.proposing.plant.shop_columns import sheet_of_jobs
from duewise.reading.proposing.plant.wide import ask_about_processes
from duewise.reading.proposing.proposal import Proposal
from duewise.reading.questions import ask
from duewise.reading.words.vocabulary import plain_words


def require_label(proposal: Proposal) -> None:
    """Ask which column names the rows, if none does."""
    layout = proposal.layout
    if "id" in layout.columns or "order" in layout.columns:
        return
    count = len(layout.table.numbers)
    unique = [column for column in layout.spare if len(set(layout.table.texts(column)) - {""}) == count]
    raise _missing(proposal, "id", [column for column in unique if not proposal.profile(column).are_dates])


def require_times(proposal: Proposal) -> None:
    """Say so if no column holds a time, and ask about one that is named like a due date."""
    layout, given = proposal.layout, proposal.given
    has = set(layout.columns)
    rated = (side for role in ("rates", "resources") for side in proposal.sides.get(role, ()))
    if any(side.has("speed", "piece_time") or (side.keys and side.has("duration")) for side in rated):
        has.add("speed")
    if not (has.intersection(WORK) or given.default_duration or {"start", "finish"} <= has):
        if layout.words.current and not layout.tool:
            ask_about_processes(sheet_of_jobs(proposal))
        # A list of tasks may do with a day for each. Orders for some quantity may not.
        counted = [column for column in layout.spare if proposal.profile(column).are_amounts]
        is_list = layout.tool or not ("quantity" in has or any(not proposal.profile(c).are_serial for c in counted))
        problem = _lacking(proposal, "duration", "No column holds a time. ")
        if is_list:
            raise ask(problem, {"default_duration": "1d"})
        raise InputError(f"{problem} If every row takes as long, use --default-duration.")
    if not ({"due", "deadline"} & {*has, *layout.settled} or layout.table.grid.records or given.due):
        hinted = [
            column
            for column in proposal.candidates()
            if layout.words.words["due"] & set(plain_words(layout.table.headers[column]))
            and proposal.profile(column).are_amounts
        ]
        if hinted:
            raise _missing(proposal, "due", hinted, {"columns": {"due": ""}})


def _lacking(proposal: Proposal, field: str, cause: str = "") -> str:
    headers = list(filter(None, proposal.layout.table.headers))
    return (
        f"{proposal.layout.where}: there is no {quoted(field)} column among {listed(headers, 40)}. "
        f"{cause}Add one, or name it with --column {field}=HEADER."
    )


def _missing(proposal: Proposal, field: str, likely: list[int], *others: dict[str, object]) -> InputError:
    table = proposal.layout.table
    if not likely:
        return InputError(_lacking(proposal, field))
    answers = [{"columns": {field: table.titles[column]}} for column in likely]
    return ask(_lacking(proposal, field), *answers, *others, column=table.headers[likely[0]])
