import random
from functools import cache
from itertools import combinations
from unittest import mock

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from duewise import InputError, Instance, Job, diffusion, solve
from duewise.diffusion import seeds as seeds_module
from duewise.diffusion import swaps
from tests.reference import optimum


def random_network(seed, kind, most=9):
    rng = random.Random(seed)
    count = max(rng.randint(1, most), rng.randint(1, most))
    graph = nx.empty_graph(count)
    for vertex in range(1, count):
        if kind == "spider":
            graph.add_edge(vertex, vertex - 1 if rng.random() < 0.6 else 0)
        elif kind != "scattered" or rng.random() < 0.6:
            graph.add_edge(vertex, rng.randrange(vertex))
    for _ in range(rng.randint(1, count) if kind in ("graph", "scattered") else 0):
        graph.add_edge(rng.randrange(count), rng.randrange(count))
    top = rng.choice([count + 1, count, count // 2 + 2])
    return graph, {vertex: rng.randint(rng.choice([0, 2, 2]), max(top, 2)) for vertex in graph}


def simulate(graph, thresholds, seeds):
    rounds = dict.fromkeys(seeds, 0)
    for round in range(1, len(graph) + 1):
        waiting = [vertex for vertex in graph if vertex not in rounds]
        ready = [
            v for v in waiting if len(nx.node_connected_component(graph.subgraph([*rounds, v]), v)) >= thresholds[v]
        ]
        if not ready:
            break
        rounds |= dict.fromkeys(ready, round)
    return rounds


def smallest(graph, thresholds):
    subsets = (some for size in range(len(graph) + 1) for some in combinations(graph, size))
    return next(len(some) for some in subsets if len(simulate(graph, thresholds, some)) == len(graph))


def fewest_connected(graph, thresholds, first=None):
    @cache
    def rest(active, part):
        options = {w for v in active for w in graph[v]} - active if active else part if first is None else [first]
        return min((rest(active | {v}, part) + (thresholds[v] > len(active) + 1) for v in options), default=0)

    return sum(rest(frozenset(), frozenset(part)) for part in nx.connected_components(graph))


def assert_sound(graph, thresholds, found, best):
    assert len(simulate(graph, thresholds, found.seeds)) == len(graph)
    assert found.lower_bound <= best <= len(found.seeds)
    assert sorted(found.order) == sorted(graph)
    for part in nx.connected_components(graph) if found.problem == "connected" else ():
        order = [vertex for vertex in found.order if vertex in part]
        assert all(nx.is_connected(graph.subgraph(order[:size])) for size in range(1, len(order) + 1))
        assert {v for place, v in enumerate(order, 1) if place < thresholds[v]} == part & set(found.seeds)


SEEDS, KINDS = st.integers(0, 2**32), st.sampled_from(["spider", "tree", "graph", "scattered"])


@settings(max_examples=300)
@given(SEEDS, KINDS, st.sampled_from([8, 45]))
def test_the_cascade_equals_a_direct_simulation(seed, kind, most):
    graph, thresholds = random_network(seed, kind, most)
    rng = random.Random(seed)
    thresholds = {vertex: rng.choice([own, own // 3 + 1]) for vertex, own in thresholds.items()}
    seeds = rng.sample(list(graph), rng.randint(0, len(graph) // 2))
    assert diffusion.cascade(graph, thresholds, seeds).rounds == simulate(graph, thresholds, seeds)


@given(SEEDS, KINDS, st.booleans())
def test_small_graphs_are_solved_exactly(seed, kind, connected):
    graph, thresholds = random_network(seed, kind, 8)
    found, best = (
        diffusion.find_seeds(graph, thresholds, connected),
        (fewest_connected if connected else smallest)(graph, thresholds),
    )
    assert_sound(graph, thresholds, found, best)
    assert found.status == "optimal"


@pytest.fixture
def _as_if_large(monkeypatch):
    monkeypatch.setattr(seeds_module, "EXACT_VERTICES", 1)
    monkeypatch.setattr(seeds_module, "TRIED_STARTS", 1)
    monkeypatch.setattr(swaps, "PATIENCE", 10)


@pytest.mark.usefixtures("_as_if_large")
@settings(max_examples=250)
@given(SEEDS, st.sampled_from(["spider", "tree"]), st.sampled_from([0, 100]))
def test_the_scheduler_solves_trees_over_all_starts(seed, kind, timed):
    graph, thresholds = random_network(seed, kind, 14)
    with mock.patch("duewise.diffusion.openings.MAX_TIMED", timed):
        found = diffusion.find_seeds(graph, thresholds, True, None)
    assert_sound(graph, thresholds, found, fewest_connected(graph, thresholds))
    assert found.status == "optimal"


@pytest.mark.usefixtures("_as_if_large")
@given(SEEDS, KINDS, st.booleans())
def test_the_heuristics_keep_a_true_bound(seed, kind, connected):
    graph, thresholds = random_network(seed, kind, 8)
    best = (fewest_connected if connected else smallest)(graph, thresholds)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(swaps, "MAX_SUBSETS", seed % 2 * 1_000)
        found = diffusion.find_seeds(graph, thresholds, connected, None)
    assert_sound(graph, thresholds, found, best)
    assert connected or not seed % 2 or found.status == "optimal"


@given(st.lists(st.integers(1, 14), min_size=3, max_size=3), SEEDS)
def test_three_legs_are_solved_exactly(lengths, seed):
    graph, rng = nx.empty_graph(1), random.Random(seed)
    for length in lengths:
        nx.add_path(graph, [0, *range(len(graph), len(graph) + length)])
    thresholds = {vertex: rng.randint(1, rng.choice([4, len(graph) + 1])) for vertex in graph}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(seeds_module, "EXACT_VERTICES", 1)
        found = diffusion.find_seeds(graph, thresholds, True, None)
    assert_sound(graph, thresholds, found, fewest_connected(graph, thresholds))
    assert found.status == "optimal"


@given(SEEDS)
def test_rounding_keeps_its_factor_over_all_starts(seed):
    graph, thresholds = random_network(seed, "spider", 14)
    found = diffusion.find_seeds(graph, thresholds, True, None, "rounding")
    assert_sound(graph, thresholds, found, fewest_connected(graph, thresholds))
    assert len(found.seeds) <= found.guarantee * found.lower_bound


@given(SEEDS)
def test_the_reduction_in_both_directions(seed):
    graph, thresholds = random_network(seed, "spider")
    chains = diffusion.spider_to_chains(graph, thresholds)
    late = optimum(chains.instance)
    assert late + chains.centre_is_seed == fewest_connected(graph, thresholds, chains.centre)
    assert fewest_connected(*diffusion.chains_to_spider(chains.instance), "centre") == late


def test_the_star_needs_two_seeds_but_three_from_its_centre():
    star, thresholds = nx.star_graph(3), {0: 2, 1: 4, 2: 4, 3: 4}
    assert [len(diffusion.find_seeds(star, thresholds, form).seeds) for form in (False, True)] == [2, 2]
    chains = diffusion.spider_to_chains(star, thresholds)
    assert solve(chains.instance).penalty + chains.centre_is_seed == 3


def test_any_hashable_ids_and_any_kind_of_graph():
    graph = nx.MultiDiGraph([((0, 1), "b"), ((0, 1), "b"), (frozenset(), "b"), ("b", "b")])
    graph.add_node(7)
    found = diffusion.find_seeds(graph, "50%").to_dict()
    assert (found["status"], len(found["seeds"]), "7" in found["seeds"]) == ("optimal", 2, True)
    assert diffusion.find_seeds(nx.Graph(), 2).seeds == []


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda path: diffusion.find_seeds(path, {0: 1, 2: 1}), 'vertex "1": it has no threshold'),
        (lambda path: diffusion.find_seeds(path, 0.3), "a share such as 30%"),
        (lambda path: diffusion.cascade(path, 2, [9]), 'seed "9"'),
        (lambda path: diffusion.find_seeds(path, 2, method="rounding"), "--connected"),
        (lambda path: diffusion.find_seeds(nx.cycle_graph(4), 2, True, method="rounding"), "needs a spider"),
        (lambda path: diffusion.spider_to_chains(nx.cycle_graph(4), 2), "not a spider"),
        (lambda path: diffusion.chains_to_spider(Instance([Job("a", 2, 1)])), "are 1"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call(nx.path_graph(3))
