"""Every doubt about a reading, in few lines."""

from collections.abc import Sequence

from duewise.model.errors import Caveat, Doubt
from duewise.model.instance import Instance
from duewise.reading.building.build import Jobs
from duewise.reading.doubting.guesses import say_guesses
from duewise.reading.doubting.leftovers import say_leftovers
from duewise.reading.doubting.replay import say_differences
from duewise.reading.doubting.scale import question_far_start, question_scale
from duewise.reading.doubting.three_point import say_short_estimates
from duewise.reading.doubting.track_record import say_track_record
from duewise.reading.proposing.proposal import Proposal

MAX_LINES = 3


def doubt(proposal: Proposal, jobs: Jobs, instance: Instance) -> tuple[str, ...]:
    """Return the instance's notes with all that does not fit its file, or raise a question.

    Three lines hold them: what was assumed, where the plan differs from the file's, and what is not used.
    """
    assumed = [*instance.notes, *say_guesses(proposal, jobs), *question_scale(proposal, jobs, instance)]
    assumed += question_far_start(proposal, jobs)
    assumed += say_short_estimates(proposal)
    assumed += say_track_record(proposal, jobs)
    differences = list(say_differences(proposal, jobs))
    leftovers = list(say_leftovers(proposal))
    lines = [_caveats(notes) for notes in (assumed, differences, leftovers)]
    if sum(map(len, lines)) > MAX_LINES:
        lines = [[" ".join(caveats)] for caveats in lines if caveats]
    plain = [note for note in (*assumed, *leftovers) if not isinstance(note, Caveat)]
    return (*plain, *(Doubt(caveat) for caveats in lines for caveat in caveats))


def _caveats(notes: Sequence[str]) -> list[str]:
    return [note for note in dict.fromkeys(notes) if isinstance(note, Caveat)]
