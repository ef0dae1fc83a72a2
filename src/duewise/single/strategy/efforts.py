"""How hard each step tries. Effort is counted in steps, never in seconds, so that a seed repeats."""

from dataclasses import dataclass
from typing import NamedTuple

from duewise.single.pricing.course import Pace


class Climb(NamedTuple):
    """So many rounds of the ascent, with a step that shrinks from `first` to `last`."""

    rounds: int
    first: float
    last: float


class Stage(NamedTuple):
    """A climb on a trunk of about so many posts, with ladders of so many parts and such sharpness."""

    posts: int
    parts: int
    sharpness: float
    pace: Pace


@dataclass(frozen=True)
class Efforts:
    """Each field trades time for a better plan or bound; the comment says how."""

    # Exact programs.
    quick_states: int = 40_000  # For the program over done sets: about 50 ms.
    patient_states: int = 1_500_000  # The same where HiGHS cannot be trusted with the numbers.
    quick_nodes: int = 3_000  # For HiGHS on a small problem.
    table_steps: int = 100_000_000  # A table that takes about as long as the first round of search.
    last_table_round: int = 5  # The tables' allowance grows until then.
    growth: int = 3  # What an allowance is multiplied by in each round.

    # The paper's rounding, for its bound.
    cover_lp_round: int = 6  # A small problem that is still open then gets the cover LP too.
    cover_lp_size: int = 4_000  # The chains' squared lengths, summed, up to which that takes about a second.

    # The first prices.
    survey_parts: int = 2_000  # A survey's dates. Its tables then fit the cache, and its plan loses about 0.1%.
    surveyed_gap: float = 0.02  # A survey that comes this close stands in for the opening climbs.
    opening_climbs: tuple[Climb, ...] = (Climb(9, 0.5, 0.2), Climb(9, 0.2, 0.1))
    opening_levels: tuple[int, ...] = (12, 30)  # Few price levels make the cuts of a graph far cheaper.
    opening_sampled: int = 3  # The last rounds of a climb from which a plan is drawn.
    opening_momentum: float = 0.35
    polish_width: int = 12  # The beam of a first sweep, which is meant to be quick.
    stalled_gap: float = 0.15  # A gap this wide after the opening suggests that the ascent has stalled.
    chain_strides: int = 120  # Rounds to stride out of a stall; a graph's cost more.
    graph_strides: int = 40
    settling_climbs: tuple[Climb, ...] = (Climb(15, 0.15, 0.06), Climb(15, 0.06, 0.02))
    settling_sampled: int = 12

    # Dives: a wider beam finds more, and takes longer.
    first_dive_step: float = 0.03
    dive_step: float = 0.02
    small_dive_widths: tuple[int, ...] = (60, 400)
    dive_width: int = 300
    short_dive_width: int = 200
    short_dive_core: int = 250
    short_dive_jobs: int = 5_000  # Jobs dived through in the first round, where chains tie.
    last_growing_round: int = 4  # Short dives and recombinations grow in number until then.

    # Later climbs.
    short_steps: tuple[float, ...] = (0.03, 0.01, 0.003)  # The step of the climb in each of the first rounds.
    cheap_rounds: int = 80  # The rounds of such a climb on few chains, and otherwise.
    dear_rounds: int = 30
    cheap_jobs: int = 5_000
    narrowed_jobs: int = 20_000  # Above both, short climbs leave out components that are far from changing.
    narrowed_components: int = 100
    paying_share: float = 0.02  # A climb that closes this share of the gap is followed by another, and by dives.

    # Sweeps of chains.
    sweep_steps: int = 600_000  # Layers times width in the first round, about 50 ms.
    least_sweep_width: int = 50
    last_sweep_round: int = 6
    sweepable_cores: int = 8  # With more layers than so many cores have jobs, only a sample is searched.
    tied_gap: int = 4  # If most jobs have a choice within a gap this small, a beam cannot rank the chains.
    both_ways_layers: int = 400  # Up to here a proof by sweep is likely, and both directions are tried.
    recombine_width: int = 1_000

    # Local search of other graphs.
    many_components: int = 8  # With more, whole components are recombined.
    graph_recombinations: int = 4
    explored_jobs: int = 2_000  # Below this, one task always explores the whole problem.
    explore_steps: int = 100_000  # Shared out over the repairs of one exploration, within the range below.
    explore_tries: tuple[int, int] = (3, 60)
    patient_runs: int = 25  # Explorations beside one search by HiGHS.

    # Branching on prices.
    branched_components: int = 14  # It applies if one component has a share of the jobs of one in so many.
    branched_jobs: int = 100  # Fewer are left to HiGHS, if it can be trusted with the numbers.
    branched_sizes: tuple[int, int] = (2_500, 200_000)  # The most jobs and arcs of a graph, and of chains.
    chain_repairs: int = 10  # Before it, long chains get so many plans from prices, each after a short climb.
    repair_climb: Climb = Climb(20, 0.05, 0.003)  # noqa: RUF009 (it is a tuple)
    timed_pace: Pace = Pace(100, 0.06, 0.004, 0.88, wide=True)  # noqa: RUF009 (it is a tuple)
    branch_beside: int = 4  # In one round of so many it shares the cores with HiGHS, or local search.
    branch_steps: int = 40_000  # Nodes times jobs and arcs, in one task.
    small_beam_width: int = 1_000
    branch_pause: int = 14  # One round in so many is left to the other methods.

    # A few very long projects.
    long_jobs: int = 800  # From so many jobs, in at most so many graphs, with lines of more than so many.
    long_projects: int = 14
    long_height: int = 100
    long_stages: tuple[Stage, ...] = (
        Stage(250, 16, 1e9, Pace(24, 0.5, 0.05, 0.7)),
        Stage(250, 64, 4, Pace(30, 0.05, 0.02, 0.8, wide=True)),
        Stage(250, 400, 6, Pace(60, 0.03, 0.01, 0.85, wide=True)),
        Stage(1_000, 1_600, 10, Pace(70, 0.007, 0.001, 0.9, wide=True)),
    )
    certified_cells: int = 60_000  # Jobs times levels of their certificate, which `check` must cut in Python.
    least_certified_levels: int = 12
    long_branch_steps: int = 30_000  # Nodes times jobs and arcs, between two beams.
    beam_cells: int = 1_000_000  # Jobs times width, about 0.1 s. Both grow up to so many times.
    most_beam_growth: int = 8
    guiding_ratio: float = 1.1  # A plan within this factor of the bound guides the beams.

    # HiGHS, later on.
    stalled_round: int = 3  # Sweeps that have not lifted the bound by then give way to it once.
    first_mip_round: int = 8  # Local search comes first on a graph: a good start saves HiGHS more than it costs.
    whole_mip_variables: int = 3_000
    whole_mip_nodes: int = 2_000
    most_mip_growth: int = 10
    mip_core_period: int = 4  # One round in so many gives it a core of so many jobs.
    mip_core_jobs: int = 50

    def grown(self, amount: int, turn: int, until: int) -> int:
        """Return an allowance in a given round."""
        return int(amount * self.growth ** min(turn, until))


EFFORTS = Efforts()
