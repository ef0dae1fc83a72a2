import operator
import os
import signal
import time
from functools import partial

import pytest
from distributed import Client

from duewise import InputError, Instance, Job, solve_many
from duewise.runtime.pool import run_all
from tests.clusters import loopback_cluster

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL")


class Fatal:
    """Kills the worker that receives it."""

    def __reduce__(self):
        return signal.raise_signal, (signal.SIGKILL,)


def test_a_killed_worker_or_a_bad_item_costs_only_itself():
    good = Instance([Job("a", 2, 1, 7)])
    outcomes = solve_many([good, Fatal(), good, "no instance", good], workers=2)
    assert [each.penalty for each in outcomes[::2]] == [7, 7, 7]
    assert "killed" in str(outcomes[1])
    assert isinstance(outcomes[3], InputError)


def test_tasks_that_shared_a_killed_dask_worker_still_finish():
    tasks = [partial(time.sleep, 1), partial(signal.raise_signal, signal.SIGKILL), partial(time.sleep, 1)]
    options = {"threads_per_worker": 3, "scheduler_kwargs": {"allowed_failures": 0}}
    with loopback_cluster(**options) as cluster, Client(cluster) as client:
        outcomes = dict(run_all(operator.call, len(tasks), tasks.__getitem__, client, 1))
    assert outcomes[0] is outcomes[2] is None
    assert "killed" in str(outcomes[1])
