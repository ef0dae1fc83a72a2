"""How hard each step tries. Effort is counted in steps, never in seconds, so that a seed repeats."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Efforts:
    """Each field trades time for a better plan or bound; the comment says how."""

    # CP-SAT. Sizes are as `exact.size` counts them, and efforts are about seconds.
    small_size: int = 220  # Up to here, and so many jobs, it goes first, and nothing is compiled if it ends the search.
    small_jobs: int = 64
    small_sequence: int = 12  # Plain sequences are far better searched than CP-SAT does, and hard for it to prove.
    sequence_rounds: int = 16  # So on longer ones it waits for so many rounds.
    effort_steps: int = 100_000_000  # The steps of annealing that fill the time of one unit of effort.
    small_effort: float = 0.4
    whole_size: int = 600  # Up to here it gets the whole shop, in one of the two tasks of a round.
    whole_effort: float = 0.25  # Doubled every other round.
    whole_tries: int = 2  # After so many in a row that lift nothing, it gets only every sixteenth round.
    hopeless_gap: float = 0.05  # But not once the gap is smaller than this, nor with so few jobs.
    hopeful_jobs: int = 20
    most_whole_effort: float = 30.0
    turn_pairs: int = 600  # Up to so many pairs of jobs that share a machine, a job shop can be proven.
    turn_efforts: tuple[float, ...] = (12.0, 100.0)
    proven_jobs: int = 120  # A larger shop is seldom proven, and waits as long sequences do.
    deadline_size: int = 3_000  # Up to here it is asked whether the deadlines can be met.
    window_jobs: int = 40
    window_effort: float = 0.05
    windows: int = 4  # In one task.
    conflict_tests: int = 200  # How often a conflict is tried with fewer jobs.

    # Prices. Work is modes times cells, of which about 10^8 take a second.
    cells: tuple[int, int] = (200, 1_000)  # The range of a coarse grid: more cells follow short jobs better.
    grid_work: int = 5_000_000  # Sets the cells within that range.
    table_work: int = 100_000_000  # No table is larger, whatever the range says.
    step_work: int = 1_000_000  # One step looks at no more; beyond, at a slice of the jobs.
    hours_cost: int = 12  # How much more a cell of the bound costs where resources keep their own hours.
    least_slice: int = 60  # Groups in a slice, so that their errors cancel.
    first_climb: tuple[int, float, float] = (110, 0.03, 0.002)  # Steps, and the first and last one's size.
    later_climb: tuple[int, float, float] = (70, 0.008, 0.0006)
    later_momentum: float = 0.93  # Once near the top, the bound has far to go along flat ridges.
    finer: float = 0.45  # Each further climb of the bound takes steps so much smaller, so many times.
    finer_climbs: int = 6
    proof_work: tuple[int, int] = (
        30_000_000,
        150_000_000,
    )  # The first proof's grid, and the finest. `check` repeats it.
    paying_share: float = 0.006  # The bound is climbed again while it closes this share of the gap.
    small_cells: int = 32  # The prices of a small shop that is already solved, in plain Python.
    small_climb: tuple[int, float, float] = (20, 0.1, 0.01)

    # Dispatching by regret. Waits and delays are in mean lengths of a job.
    first_wait: float = 0.5
    wait_ratio: float = 1.8  # From one wait that is tried to the next.
    delays: tuple[float, ...] = (0.2, 1.0, 3.0)
    setup_weights: tuple[float, ...] = (1.0, 0.3, 0.1, 3.0)
    surveys: int = 3  # Rounds that only try other waits.
    twice_surveyed_jobs: int = 1_500  # Up to here shuffling soon undoes what a third wait would gain.
    lined_jobs: int = 300  # Groups of up to so many jobs are also tried as chains.
    tasted_jobs: int = 25_000  # Up to here each delay is tried with each wait.
    outlook_cells: int = 500  # Queueing blurs time, so a finer grid tells no more.
    dispatch_steps: int = 60  # What dispatching one job counts as in steps of annealing, with its share of climbing.
    call_jobs: int = 100  # What starting a dispatch counts as.
    runs_a_climb: int = 40  # Noisy dispatches for each shake of the prices.

    # Annealing. A step places one job, and some 3 * 10^7 take a second.
    anneal_steps: int = 6_000_000  # In the first round; it grows by `growth` each round.
    most_anneal_steps: int = 40_000_000
    growth: float = 1.4
    heats: tuple[float, ...] = (0.1, 0.02, 0.5)  # First temperatures, in the usual cost of a job's length of lateness.
    small_heats: tuple[float, ...] = (0.1, 0.02, 0.5, 2.0)  # A small shop has the time to cool from far hotter.
    warm_heat: float = 0.002  # A large shop's old plan is good already, and is only mended.
    cooling: float = 15.0  # The first temperature over the last.
    patience: int = 30  # Jobs placed past a move before it may be given up.
    tidy_steps: int = 2_500_000  # The last pass, which makes late jobs less late.
    small_tidy_steps: int = 3_000

    # Populations. A turn of a search looks at every job about once.
    bred_jobs: int = 3_600  # The plans that are kept have up to so many jobs in all.
    least_bred: int = 6  # Fewer plans than this gain nothing from each other.
    most_bred: int = 16
    generations: int = 25  # Children in an age, for each plan that is kept.
    first_turns: int = 100  # For each child of the first age.
    turns_growth: int = 3
    most_turns: int = 2_700
    birth_turns: int = 40  # What making a child counts as.
    alike: float = 1.4  # Plans are alike if their starts are so many lengths apart, at the beginning of an age.
    always_alike: float = 0.02
    melting: float = 3.0  # How much hotter a founder is searched.
    side_turns: int = 8  # Once in so many rounds, a way other than the main ones gets a try.
    negligible: float = 2e-4  # Such a way goes on only while it gains this share of the cost.

    # Shuffling within slack. Heats are in the usual cost of a job's length of lateness, and times in such lengths.
    shuffle_turn: float = 1.5  # In steps of annealing, for each job.
    shuffle_heats: tuple[float, float] = (0.6, 0.04)
    flat_warmth: float = 0.025  # A flat penalty is paid whole, so a far smaller share of it is heat enough.
    breach_warmth: float = 1e3
    tail: float = 1.5  # Allowances are exponential draws to this power, so that a few jobs give way a lot.
    common: tuple[float, float] = (0.2, 0.9)  # For these three, see `Shuffle`.
    strain: float = 0.3
    pull: float = 0.2
    pulled: tuple[float, float] = (5.0, 150.0)  # About how many late jobs are pulled at once, and for how many turns.
    choosy: float = 3.0  # A job is pulled as often as this power of its penalty for each unit of its work.
    scatter: float = 6.0  # How far a founder's orders are shifted.

    # Choosing the orders to give up. Margins are in mean lengths of a job.
    selection_cells: tuple[int, ...] = (400, 1_000)  # For the first prices, and the next.
    selection_rows: int = 10_000  # Resources times cells.
    selection_orders: tuple[int, int] = (400, 30_000)  # Up to so many, a choice is searched; and it is made at all.
    choice_cells: float = 2.0  # For a choice, times the root of the jobs.
    first_margin: float = 1.0  # At 1,000 jobs. It grows with their root.
    margin_ratios: tuple[float, float] = (0.7, 1.2)  # After a choice that could be kept, and after one that could not.
    selection_warmth: float = 3.0
    selection_tries: int = 5

    # Plain sequences.
    slope_climbs: tuple[tuple[int, float, float], ...] = ((120, 0.9, 0.03), (80, 0.15, 0.01))
    sequence_turn: int = 30  # Its steps for each job.
    sequence_speed: int = 4  # So many of them take as long as one in a shop.
    sequence_heats: tuple[float, float] = (0.03, 0.5)  # The range of first temperatures.
    changeover_heats: tuple[float, float] = (0.4, 5.0)
    sequence_cooling: float = 20.0
    longest_runs: tuple[int, int] = (2, 8)  # Without set-ups, and with them.
    hastes: tuple[float, ...] = (0.0, 0.3, 1.0)
    rebuilding: tuple[float, float] = (1.0, 0.1)  # Likewise. For these four, see `Run`.
    draws: tuple[int, int] = (2, 7)
    most_rebuilt: int = 10
    beam_jobs: int = 5_000  # A beam's time grows with the square of the jobs.
    beam_work: int = 3  # Width times that square, for each step of annealing in a round.
    widest_beam: int = 4_000
    beam_founders: float = 0.7
    beam_noise: float = 0.03


EFFORTS = Efforts()
