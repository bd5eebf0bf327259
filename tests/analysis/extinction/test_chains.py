"""Exact extinction times of chains with long jumps, several strains and rates that vanish."""

import math
from contextlib import nullcontext
from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csgraph

import fadeout
from fadeout._analysis.extinction import exact as extinction_exact
from fadeout._analysis.extinction import starts
from fadeout._runtime.missing import MissingResult
from fadeout._stochastic.chains import birth_death, quasi_stationary_distribution
from fadeout._theory.fluctuations.numeric import derive_numbers
from support import CASES, case, open_sir, refusal, run, table

FIELD = {
    "bursts_of_ten": 4.28360232114,
    "superspreading": 3.07184064732,
    "needs_two_cases": 7479702.04056,
    "second_strain": 7.16703503867,
    "absent_strain": 34.926225866,
    "slow_strain": 7483.26860397,
    "virus_bursts": 7.34296593277,
}


def exact(model):
    return fadeout.extinction(model, method="exact")


@pytest.fixture
def regions(monkeypatch):
    """Small chains are solved as large ones are, on regions that grow."""
    monkeypatch.setattr(quasi_stationary_distribution, "_WHOLE", 0)


def assert_covers(found, truth, rounding=1e-10):
    assert abs(found.mean_time / truth - 1) <= found.relative_error + rounding < 1e-5


@pytest.mark.parametrize("name", FIELD)
def test_models_from_the_field(name):
    found = exact(case(f"field/{name}"))
    assert_covers(found, FIELD[name])
    assert any("from quasi-stationarity" in note for note in found.notes)
    assert any("The ODE leads to I1" in note for note in found.notes) == (name == "slow_strain")


def dense_time(states, rows, infected, initial):
    """One over the slowest decay of the states that are reached, from dense eigenvalues. It is inf
    if some of them cannot die out. `rows` has pairs of a jump and a rate in Python's syntax."""

    def change(jump):
        sides = [[term.split() for term in side.split("+")] for side in jump.split("->")]
        counts = [{t[-1]: int(t[0]) if t[1:] else 1 for t in side if t} for side in sides]
        return [counts[1].get(name, 0) - counts[0].get(name, 0) for name in states]

    rows = [(change(jump), compile(rate.strip(), "rate", "eval")) for jump, rate in rows]
    reached = [tuple(initial.get(name, 0) for name in states)]
    number, entries = {reached[0]: 0}, []
    for at, state in enumerate(reached):
        for steps, rate in rows:
            if (value := eval(rate, dict(zip(states, state, strict=True)))) > 0:
                entries.append((at, at, -value))
                after = tuple(count + step for count, step in zip(state, steps, strict=True))
                if any(after[states.index(name)] for name in infected):
                    if number.setdefault(after, len(reached)) == len(reached):
                        reached.append(after)
                    entries.append((at, number[after], value))
    matrix = np.zeros((len(reached),) * 2)
    for source, target, value in entries:
        matrix[source, target] += value
    # Equal classes in a row would give a Jordan block, whose eigenvalue loses half its digits.
    count, classes = csgraph.connected_components(matrix != 0, connection="strong")
    blocks = (matrix[np.ix_(classes == c, classes == c)] for c in range(count))
    rate = -max(np.linalg.eigvals(block).real.max() for block in blocks)
    return 1 / rate if rate > 1e-11 else math.inf


def random_chain(seed, sizes=(8, 15)):
    """The states, rows, infected states and initial counts of a closed epidemic."""
    draw = np.random.default_rng(seed)
    strains = ["A", "B", "C"][: draw.choice([1, 2, 2, 3])]
    N = int(draw.integers(*sizes) * {1: 4, 2: 1.5, 3: 0.8}[len(strains)])
    rows = []
    for X in strains:
        pace, other = 10 ** draw.uniform(-1.5, 0.5), draw.choice(strains)
        k, m = draw.integers(2, N // 2), draw.integers(1, 4)
        options = [
            (0.7, f"S -> {X}", f"1.5*S*{X}/{N}"),
            (0.4, f"{k} S -> {k} {X}", f"{X}*max(S - {k - 1}, 0)/{k * N}"),
            (0.3, f"S -> {X}", f"4*S*{X}*max({X} - {m}, 0)/{N * N}"),
            (0.9, f"{X} -> S", X),
            (0.3, f"2 {X} -> 2 S", f"{X}*({X} - 1)/{N}"),
            (0.2, f"{k} {X} -> {k} S", f"max({X} - {k - 1}, 0)/{k}"),
            (0.4 * (other != X), f"{X} -> {other}", f"{X}/2"),
            (0.2 * (other != X), f"S -> {X}", f"9*S*{X}*{other}/{N * N}"),
            (0.2 * (other != X), f"S -> {X}", f"0*{other}"),
        ]
        rows += [
            (jump, f"{pace * draw.uniform(0.5, 1.5):.3f}*{rate}")
            for chance, jump, rate in options
            if draw.random() < chance
        ]
    initial = {X: int(draw.choice([0, 1, 2, N // 3])) for X in strains}
    initial[strains[0]] = max(initial[strains[0]], not any(initial.values()))
    initial = {name: int(count) for name, count in initial.items()}
    return ["S", *strains], rows, strains, initial | {"S": N - sum(initial.values())}


def model_of(states, rows, infected, initial):
    lines = map(" @ ".join, rows)
    return table(" ".join(states), *lines, infected=" ".join(infected), initial=initial)


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.slow_after(8)
def test_random_chains_against_a_dense_solve(seed, monkeypatch):
    # Without any hint from the ODE, the answer can only come from the chain.
    def no_hints(model, **_):
        nothing = MissingResult("no ODE")
        return replace(derive_numbers(model), stable=(), steady=nothing, fluctuations=nothing)

    monkeypatch.setattr(starts, "derive_numbers", no_hints)
    states, rows, infected, initial = chain = random_chain(seed)
    truth, draw = dense_time(*chain), np.random.default_rng(seed)
    shuffled = [[part[at] for at in draw.permutation(len(part))] for part in chain[:3]]
    for whole, model in (
        (10**4, model_of(states, rows, infected, initial)),
        (10**4 * (seed % 3 == 0), model_of(*shuffled, initial)),
    ):
        monkeypatch.setattr(quasi_stationary_distribution, "_WHOLE", whole)
        if truth == math.inf:
            with pytest.raises(fadeout.InputError, match=r"never dies out|not seem to die out"):
                exact(model)
        else:
            # The dense eigenvalue is good to rounding beside the largest rate.
            assert_covers(exact(model), truth, 1e-10 + 1e-13 * truth)


def test_strains_too_many_to_list_are_solved_apart():
    model = case("field/slow_strain").with_parameters(N=160)
    alone = case("closed_sis").with_parameters(N=160, beta=0.014, gamma=0.01)
    found = exact(model)
    assert_covers(found, exact(alone).mean_time)
    assert found.marginals["I1"][0].tolist() == [0]
    assert found.approximations["normal"].ratio == pytest.approx(
        exact(alone).approximations["normal"].ratio
    )


def test_without_initial_counts_every_strain_is_present():
    rows = ("-> A @ A/2", "A -> @ A", "-> B @ B/20", "B -> @ B/10")
    found = exact(table("A B", *rows, infected="A B", N=10))
    assert_covers(found, 20)
    assert "has no [initial]" in found.notes[-1]


@pytest.mark.parametrize("last", [1, 0.01], ids=["tied stages", "a slow stage that is rare"])
def test_stages_that_infect_nobody(last):
    rows = ("E -> I @ E", "I -> @ I", "I -> L @ 1e-9*I", f"L -> @ {last}*L")
    assert_covers(exact(table("E I L", *rows, infected="E I L", initial={"E": 3})), 1 / last)


def test_a_level_beyond_reach_is_not_the_answer():
    model = case("field/needs_two_cases")._replace(initial={"S": "N - 1", "I": 1})
    assert_covers(exact(model), 1)


def test_a_level_beyond_a_barrier_is_found(regions):
    rows = [("2 S -> 2 I", "3*max(S - 1, 0)*I*I/120**2"), ("I -> S", "I")]
    chain = (["S", "I"], rows, ["I"], {"S": 119, "I": 1})
    assert_covers(exact(model_of(*chain)), dense_time(*chain), 1e-5 / 2)


def test_a_zero_birth_rate_past_the_range_of_a_float():
    model = case("field/needs_two_cases").with_parameters(N=15_000)
    # With a trace of infection from one case, the recursion in logarithms applies.
    rows = ("S -> I @ 6*S*I*(I - 1 + 1e-12)/N^2", "I -> S @ I")
    trace = table("S I", *rows, infected="I", initial={"S": "N/2", "I": "N/2"}, N=15_000)
    assert exact(model).log10_mean_time == pytest.approx(exact(trace).log10_mean_time, abs=1e-8)


def test_parity():
    rows = ("-> 2 I @ I/4", "2 I -> @ I*(I - 1)/2")
    assert "give starting counts" in _refused(table("I", *rows, infected="I"))
    assert "die out" in _refused(table("I", *rows, infected="I", initial={"I": 3}))
    pairs = table("P", "-> P @ P/2", "P -> @ P*(2*P - 1)", infected="P", initial={"P": 2})
    even = exact(table("I", *rows, infected="I", initial={"I": 4}))
    assert_covers(even, exact(pairs).mean_time)


def _refused(model):
    with pytest.raises(fadeout.InputError) as refused:
        exact(model)
    return str(refused.value)


@pytest.mark.slow
def test_slow_susceptibles():
    found = exact(case("sir").with_parameters(N=2000, alpha=3500, R0=14))
    # From inverse iteration with a fixed shift, in the box S <= 260 and I <= 60.
    assert_covers(found, 4.19629176639e-4)


def test_imports_say_what_the_time_means():
    rows = ("S -> I @ S*I/N + S/100", "I -> S @ I")
    found = exact(table("S I", *rows, infected="I", initial={"S": "N"}, N=20))
    chain = (["S", "I"], [row.replace("N", "20").split("@") for row in rows], ["I"])
    assert_covers(found, dense_time(*chain, {"S": 19, "I": 1}))
    assert "can return, by transition 1" in found.notes[-1]
    assert "nobody is infected" in _refused(case("closed_sis")._replace(initial={"S": "N"}))


def test_two_levels_that_floats_cannot_weigh_are_refused():
    births = "(6*V + 6*X^2/V)/2"
    model = table("X", f"-> 2 X @ {births}", "X -> @ 11*X + X^3/V^2", infected="X", V=6000)
    assert "withheld" in _refused(model._replace(initial={"X": "V"}))


def withheld(*arguments):
    message = refusal("extinction", *arguments, "--method", "exact")
    assert "the time is withheld" in message
    return message


def test_a_region_that_stops_short_is_caught(monkeypatch):
    monkeypatch.setattr(quasi_stationary_distribution, "_SETTLED", 0.5)
    assert "flux that leaves" in withheld(CASES / "field/bursts_of_ten.toml")


def test_a_recursion_that_stops_short_is_caught(monkeypatch):
    whole = birth_death._potential
    monkeypatch.setattr(
        birth_death, "_potential", lambda *job: (*(a[:105] for a in whole(*job)[:4]), True)
    )
    assert "flux that leaves" in withheld("closed_sis")


def test_wrong_rates_in_the_recursion_are_caught(monkeypatch):
    flows = birth_death._flows
    monkeypatch.setattr(birth_death, "_flows", lambda *job: flows(*job) * np.array([[1.001], [1]]))
    assert "into and out of the state" in withheld("closed_sis")


def test_a_wrong_sum_over_sampled_counts_is_caught(monkeypatch):
    whole = birth_death._potential

    def skewed(*job):
        sizes, weights, deaths, potential, ended = whole(*job)
        return sizes, weights, deaths, potential + 1e-6 * sizes * (weights > 0), ended

    monkeypatch.setattr(birth_death, "_EVERY_STATE", 5000)
    monkeypatch.setattr(birth_death, "_MOST_SAMPLED", 1000)
    monkeypatch.setattr(birth_death, "_potential", skewed)
    assert "and an integral" in withheld("closed_sis", "--set", "N=100000")


def test_a_wrong_time_is_caught_and_auto_says_so(monkeypatch):
    def wrong(chain):
        found = birth_death.solve_birth_death(chain)
        return replace(found, log_time=found.log_time + 1e-4)

    monkeypatch.setattr(extinction_exact, "solve_birth_death", wrong)
    assert "flux into extinction" in withheld("closed_sis")
    printed = run("extinction", "closed_sis", "--set", "N=12", "--json").json()
    assert printed["method"] == "simulate" and "exact time is withheld" in printed["notes"][0]


def test_regions_show_progress(monkeypatch):
    shares = []
    monkeypatch.setattr(extinction_exact, "progress", lambda *_: nullcontext(shares.append))
    exact(case("sir").with_parameters(N=100))
    assert shares == sorted(shares) and 0 == shares[0] < shares[-1] < 1


def test_what_cannot_finish_is_not_begun(monkeypatch):
    monkeypatch.setattr(quasi_stationary_distribution, "slowest_decay", None)
    model = open_sir("S -> I @ 30*S*I/N", "I -> @ 10*I", N=10**5)
    with pytest.raises(fadeout.InputError, match=r"would need .* try --method simulate"):
        fadeout.extinction(model, method="exact", memory=1000)
