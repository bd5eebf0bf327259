import math

import mpmath
import numpy as np
import pytest
import sympy
from scipy import sparse
from scipy.sparse.linalg import eigs

import fadeout
from fadeout._api.record_holder import record_of
from fadeout._stochastic.chains import birth_death
from support import CASES, at_values, case, open_sir, reference, refusal, run, table

REFERENCE = reference("extinction")


def sir(**values):
    return case("sir").with_parameters(**values)


@pytest.mark.parametrize("row", REFERENCE["sir"], ids=lambda row: f"N={row['N']},R0={row['R0']}")
@pytest.mark.slow
def test_exact_sir(row):
    found = fadeout.extinction(sir(N=row["N"], R0=row["R0"], alpha=row["alpha"]), method="exact")
    counts, law = found.marginals["I"]
    moments = (counts @ law, counts**2 @ law - (counts @ law) ** 2)
    assert (found.mean_time, *moments) == pytest.approx(
        [row[k] for k in ("mean_time", "mean_I", "var_I")], rel=1e-5
    )
    assert found.error < 1e-5 * found.mean_time
    assert found.approximations["normal"].mean_time == pytest.approx(row["normal"], rel=1e-12)


@pytest.mark.parametrize("row", REFERENCE["closed_sis"], ids=lambda row: row["N"])
def test_exact_closed_sis(row):
    found = fadeout.extinction(case("closed_sis").with_parameters(N=row["N"], beta=row["beta"]))
    assert (found.method, found.mean_time) == ("exact", pytest.approx(row["mean_time"], rel=1e-11))
    assert found.approximations["normal"].ratio == pytest.approx(
        row["normal"] / row["mean_time"], rel=1e-5
    )


@pytest.mark.parametrize("N", [10**5, 10**10])
@pytest.mark.slow_after(1)
def test_one_dimension_at_any_size(N):
    printed = run("extinction", "closed_sis", "--set", f"N={N}", "--json").json()
    # The known asymptotic form for the logistic epidemic, at R0 = 2. Its error is O(1/N).
    expected = (
        N * (mpmath.log(2) - 0.5) + mpmath.log(2 * mpmath.sqrt(2 * mpmath.pi / N))
    ) / mpmath.log(10)
    assert printed["mean_time"] is None
    assert printed["log10_mean_time"] == pytest.approx(float(expected), abs=1e-4, rel=0)


def test_sampling_the_sizes_changes_nothing(monkeypatch):
    model = case("closed_sis").with_parameters(N=400_000, beta=1.1)
    every = fadeout.extinction(model).log10_mean_time
    monkeypatch.setattr(birth_death, "_EVERY_STATE", 5000)
    monkeypatch.setattr(birth_death, "_MOST_SAMPLED", 1000)
    assert fadeout.extinction(model).log10_mean_time == pytest.approx(every, abs=1e-8, rel=0)


def by_eigenvalue(model, shape):
    """The mean time from the slowest eigenvalue of the chain in a box, with all its states."""
    states = [s for s in np.ndindex(shape) if sum(s[at] for at in record_of(model).infected_at)]
    number, matrix = {s: at for at, s in enumerate(states)}, sparse.lil_array((len(states),) * 2)
    for transition in model.transitions:
        rate = sympy.lambdify(
            record_of(model).state_symbols,
            transition.rate.xreplace(record_of(model).point),
            dummify=True,
        )
        for state in states:
            target = tuple(np.add(state, transition.change))
            if target in number or not sum(target[at] for at in record_of(model).infected_at):
                matrix[number[state], number[state]] -= rate(*state)
            if target in number:
                matrix[number[state], number[target]] += rate(*state)
    return -1 / eigs(matrix.tocsc(), 1, sigma=0, v0=np.ones(len(states)))[0][0].real


@pytest.mark.parametrize(
    ("model", "shape"),
    [
        (
            open_sir(
                "S -> E @ 8*S*I/N",
                "E -> I @ 6*E",
                "I -> @ 4*I",
                states="S E I",
                infected="E I",
                N=4,
            ),
            (20, 13, 14),
        ),
        (sir(N=20, R0=0.5), (60, 40)),
        (table("I", "-> 2 I @ I*max(0, 1 - I/N)", "I -> @ I", infected="I", N=30), (40,)),
        (case("host_vector").with_parameters(N=8, m=2, r=0.2), (9, 17)),
    ],
    ids=["SEIR", "below threshold", "bursts", "host and vector"],
)
def test_exact_against_an_eigenvalue(model, shape):
    assert fadeout.extinction(model, method="exact").mean_time == pytest.approx(
        by_eigenvalue(model, shape), rel=1e-5
    )


def test_totals_are_respected_and_idle_states_dropped():
    keys = {"infected": "I", "N": 40, "initial": {"S": "N - 5", "I": 5}}
    closed = table("S I R", "S -> I @ 3*S*I/N", "I -> R @ I", "R -> S @ R", **keys)
    reduced = table(
        "I R", "-> I @ 3*max(0, N - I - R)*I/N", "I -> R @ I", "R -> @ R", infected="I", N=40
    )
    found = fadeout.extinction(closed)
    assert found.mean_time == pytest.approx(by_eigenvalue(reduced, (41, 41)), rel=1e-5)
    assert sum(counts @ law for counts, law in found.marginals.values()) == pytest.approx(40)
    counted = open_sir(
        "S -> I + C @ 30*S*I/N", "I -> R @ 10*I", "R -> @ R", states="S I R C", N=100
    )
    found = fadeout.extinction(counted)
    assert set(found.marginals) == {"S", "I"}
    assert found.mean_time == pytest.approx(fadeout.extinction(sir(N=100)).mean_time)


def test_long_jumps_in_one_dimension_pass_the_range_of_a_float():
    def log_time(N):
        model = table("I", "-> 2 I @ I", "I -> @ I + I^2/N", infected="I", N=N)
        return fadeout.extinction(model, method="exact").log10_mean_time * math.log(10)

    # The exponent per head is the integral of the log of the root z of z + z^2 = 1 + x.
    slope = -mpmath.quad(lambda x: mpmath.log((mpmath.sqrt(5 + 4 * x) - 1) / 2), [0, 1])
    assert log_time(20_000) - log_time(10_000) == pytest.approx(
        10_000 * float(slope) - math.log(2) / 2, abs=0.01
    )


@pytest.mark.parametrize(
    ("model", "exact"),
    [
        (sir(N=1000, R0=5, alpha=50), REFERENCE["sir"][2]["mean_time"]),
        (case("closed_sis").with_parameters(N=30), None),
        (sir(N=60, R0=0.7), None),
    ],
)
def test_simulation_agrees_with_exact(model, exact):
    exact = exact or fadeout.extinction(model, method="exact").mean_time
    found = fadeout.extinction(model, method="simulate", runs=16_384)
    assert abs(found.mean_time - exact) < 3.5 * found.error < 0.06 * exact
    assert "look exponential" in found.notes[1] and "not" not in found.notes[1]


def test_times_that_are_not_exponential_are_noticed():
    from fadeout._stochastic.simulation.survival import _estimate

    times = np.random.default_rng(0).gamma(1.3, size=(16, 256))
    assert _estimate(times, np.ones_like(times))[2] < 1e-3


@pytest.mark.slow
def test_measles_is_simulated_to_three_percent():
    found = fadeout.extinction(sir(N=10**6, R0=14, alpha=3500))
    assert (found.method, found.lower_bound) == (
        "simulate",
        False,
    ) and found.error < 0.03 * found.mean_time
    assert found.approximations["geometric"].ratio < 1 < found.approximations["normal"].ratio


def test_too_few_deaths_give_a_lower_bound():
    found = fadeout.extinction("closed_sis", method="simulate", budget=1e7)
    assert found.lower_bound and found.error is None and "lower bound" in str(found)
    assert 1e3 < found.mean_time < REFERENCE["closed_sis"][1]["mean_time"]


def test_an_approximation_alone_is_called_one():
    found = fadeout.extinction(sir(N=100_000), budget=1e6, memory=1e-4)
    assert found.method == "normal" and "orders of magnitude" in str(found)


def test_closed_forms():
    model = sir(N=500)
    normal, geometric = (
        fadeout.extinction(model, method=method) for method in ("normal", "geometric")
    )
    assert at_values(normal.formula, model.parameters) == pytest.approx(
        REFERENCE["sir"][0]["normal"]
    )
    assert str(geometric.formula) == "N*(R0 - 1)/(R0*alpha**2*mu)"
    # A last case is latent or infectious in the equilibrium's proportions, and ends from either.
    values = fadeout.derive("seirs", timeout=0).values
    E, I = values["mean_E"], values["mean_I"]
    found = fadeout.extinction("seirs", method="geometric", timeout=0)
    assert found.mean_time == pytest.approx((E + I) ** 2 / (0.5 * E + 15.5 * I))


@pytest.mark.slow
def test_critical_size():
    found = fadeout.critical_size("closed_sis", 1e6)
    times = [
        fadeout.extinction(case("closed_sis").with_parameters(N=found.size - k)).mean_time
        for k in (1, 0)
    ]
    assert times[0] < 1e6 <= times[1] and found.error == 0
    row = REFERENCE["sir"][2]
    noisy = fadeout.critical_size(sir(R0=5, alpha=50), row["mean_time"], method="simulate")
    assert abs(noisy.size - row["N"]) < 4.5 * noisy.error < 100
    assert (
        run("extinction", "closed_sis", "--critical-size", 1e6, "--json").json()["critical_size"]
        == found.size
    )


@pytest.mark.slow
def test_refusals():
    assert "needs `infected`" in refusal("extinction", CASES / "centre.toml")
    assert "--from-initial" in refusal("extinction", "closed_sir")
    assert "GB, over the limit of 4 GB" in refusal("extinction", "seirs", "--method", "exact")
    assert "below threshold" in refusal(
        "extinction", "sir", "--method", "normal", "--set", "R0=0.5"
    )
    assert 'did you mean "exact"' in refusal("extinction", "sir", "--method", "exakt")
    assert "does not reach" in refusal(
        "extinction", "closed_sis", "--set", "beta=0.5", "--critical-size", 100
    )


def test_a_start_that_the_rates_rule_out_is_refused():
    model = case("host_vector").with_parameters(N=3, m=2).with_initial(H=5, M=1)
    with pytest.raises(fadeout.InputError, match="the rate is negative"):
        fadeout.extinction(model)
