"""How hard each step tries. Effort is counted in steps, never in seconds, so that a seed repeats."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Efforts:
    """Each field trades time for a better plan or bound; the comment says how."""

    # CP-SAT. Sizes are as `exact.size` counts them, and efforts are about seconds.
    small_size: int = 220  # Up to here, and so many jobs, it goes first, and nothing is compiled if it ends the search.
    small_jobs: int = 64
    small_effort: float = 0.4
    whole_size: int = 600  # Up to here it gets the whole shop, in one of the two tasks of a round.
    whole_effort: float = 0.25  # Doubled every other round.
    whole_tries: int = 2  # After so many in a row that lift nothing, it gets only every eighth round.
    hopeless_gap: float = 0.05  # But not once the gap is smaller than this.
    most_whole_effort: float = 30.0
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
    finer: float = 0.45  # Each further climb of the bound takes steps so much smaller.
    proof_work: tuple[int, int] = (
        30_000_000,
        150_000_000,
    )  # The first proof's grid, and the finest. `check` repeats it.
    paying_share: float = 0.004  # The bound is climbed again while it closes this share of the gap.
    small_cells: int = 32  # The prices of a small shop that is already solved, in plain Python.
    small_climb: tuple[int, float, float] = (20, 0.1, 0.01)

    # Dispatching by regret. Waits and delays are in mean lengths of a job.
    first_wait: float = 0.5
    wait_ratio: float = 1.8  # From one wait that is tried to the next.
    delays: tuple[float, ...] = (0.2, 1.0, 3.0)
    setup_weights: tuple[float, ...] = (1.0, 0.3, 0.1, 3.0)
    surveys: int = 3  # Rounds that only try other waits.
    lined_jobs: int = 300  # Groups of up to so many jobs are also tried as chains.
    tasted_jobs: int = 25_000  # Up to here each delay is tried with each wait.
    outlook_cells: int = 500  # Queueing blurs time, so a finer grid tells no more.
    dispatch_steps: int = 60  # What dispatching one job counts as in steps of annealing, with its share of climbing.
    runs_a_climb: int = 40  # Noisy dispatches for each shake of the prices.

    # Annealing. A step places one job, and some 3 * 10^7 take a second.
    anneal_steps: int = 6_000_000  # In the first round; it grows by `growth` each round.
    most_anneal_steps: int = 40_000_000
    growth: float = 1.4
    heats: tuple[float, ...] = (0.1, 0.02, 0.5)  # First temperatures, in the usual cost of a job's length of lateness.
    small_heats: tuple[float, ...] = (0.1, 0.02, 0.5, 2.0)  # A small shop has the time to cool from far hotter.
    changeover_heats: tuple[float, ...] = (3.5, 2.5, 1.6, 0.3)  # In one sequence, a set-up delays all that follows it.
    cooling: float = 15.0  # The first temperature over the last.
    sequence_cooling: float = 10.0
    sequence_speed: int = 8  # So many steps on a plain sequence take as long as one in a shop.
    patience: int = 30  # Jobs placed past a move before it may be given up.
    tidy_steps: int = 2_500_000  # The last pass, which makes late jobs less late.
    small_tidy_steps: int = 3_000


EFFORTS = Efforts()
