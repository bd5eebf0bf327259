"""Rare-event simulation, the asymptotic formula and the choice of method, against exact times."""

import math
from dataclasses import replace

import numpy as np
import pytest
import sympy
from scipy import stats

import fadeout
from fadeout._analysis.extinction.large_deviations import asymptotic
from fadeout._runtime.workers import Workers
from fadeout._stochastic.simulation import weighted_ensemble
from lumping import ALLEE, BURSTS, KNOWN, known_time, sir, types
from support import at_values, case, compile_latex, generated, refusal, run, table, values_of

SIR_TIMES = {1000: 19221.767, 2000: 1370788970.0}


def rare(model, **options):
    return fadeout.extinction(model, method="rare", **options)


def law(model, **options):
    return fadeout.extinction(model, method="asymptotic", **options)


def assert_near(found, truth):
    assert abs(math.log(found.mean_time / truth)) < 3.5 * found.relative_error < 0.5


@pytest.mark.parametrize("name", KNOWN)
@pytest.mark.slow
def test_rare_finds_known_times(name):
    model, twin = KNOWN[name]
    found, truth = rare(model), known_time(twin)
    assert 1e3 < truth < 1e25 and found.method == "rare"
    assert found.mean_time == pytest.approx(truth, rel=0.15)
    assert_near(found, truth)


@pytest.mark.slow
def test_the_intervals_cover_the_truth_as_often_as_they_should():
    runs = [rare(sir(N=1000), budget=3e7, seed=seed) for seed in range(40)]
    scores = np.array([(found.mean_time - SIR_TIMES[1000]) / found.error for found in runs])
    assert (abs(scores) < 1.96).sum() >= stats.binom.ppf(0.005, 40, 0.95)
    # Nor are they far wider than they need be.
    assert scores.std() > 0.5


@pytest.mark.slow
def test_threads_change_nothing_and_the_law_is_the_quasi_stationary_one():
    one, three = (rare(sir(N=1000), budget=2e8, threads=count) for count in (1, 3))
    assert (one.mean_time, one.error) == (three.mean_time, three.error)
    assert_near(one, SIR_TIMES[1000])
    counts, chances = one.marginals["I"]
    assert counts @ chances == pytest.approx(66.103077, rel=0.03)
    assert rare(sir(N=1000), budget=2e8, seed=1).mean_time != one.mean_time


def test_a_poor_guide_adds_noise_and_no_bias(monkeypatch):
    flux = weighted_ensemble.rare_flux

    def misguided(kernel, guide, *rest):
        slopes = guide.slopes * [0.6, 1]
        intercepts = guide.intercepts + (guide.slopes - slopes) @ guide.start
        return flux(kernel, replace(guide, slopes=slopes, intercepts=intercepts), *rest)

    monkeypatch.setattr(weighted_ensemble, "rare_flux", misguided)
    assert_near(rare(sir(N=1000), budget=1e9), SIR_TIMES[1000])


def test_a_flux_that_never_settles_is_withheld(monkeypatch):
    mapped, rounds = Workers.map, []

    def rising(self, work, jobs, label):
        groups = mapped(self, work, jobs, label)
        ramp = np.exp((sum(rounds) + np.arange(len(groups[0].hazards))) / 4)
        rounds.append(len(ramp))
        return [group._replace(hazards=group.hazards * ramp) for group in groups]

    monkeypatch.setattr(Workers, "map", rising)
    with pytest.raises(fadeout.InputError, match="had not settled"):
        rare(sir(N=1000), budget=4e8)


def strains(cross):
    """Two strains of SIS, each held back by itself and, by `cross`, by the other."""
    rows = [
        f"-> A @ 3*A*max(1 - (A + {cross}*B)/N, 0)",
        f"-> B @ 2.5*B*max(1 - (B + {cross}*A)/N, 0)",
        "A -> @ A",
        "B -> @ B",
    ]
    return table("A B", *rows, infected="A B", initial={"A": 20, "B": 20}, N=50)


@pytest.mark.parametrize("cross", [0.1, 1])
@pytest.mark.slow
def test_the_strain_that_lasts_longest_decides(cross):
    assert_near(rare(strains(cross)), known_time(strains(cross)))


@pytest.mark.slow
def test_partners_that_last_longer_together():
    rows = [f"-> {x} @ {x}*(1.3 + 2*{y}/(N/4 + {y}))*(N - {x})/N" for x, y in ("AB", "BA")]
    model = table(
        "A B", *rows, "A -> @ A", "B -> @ B", infected="A B", initial={"A": 9, "B": 9}, N=40
    )
    truth = known_time(model)
    assert truth > 100 * known_time(model.with_initial(A=9))
    assert_near(rare(model), truth)


@pytest.mark.slow
def test_what_is_not_rare_is_simulated_or_refused():
    below = rare(fadeout.load("closed_sis").with_parameters(beta=0.5))
    assert below.method == "simulate" and "no stable endemic equilibrium" in below.notes[0]
    assert "--method asymptotic" in refusal("extinction", "seirs", "--method", "rare")
    assert "no asymptotic formula" in refusal(
        "extinction", "sir", "--method", "asymptotic", "--set", "R0=0.5"
    )
    two = table("I", "-> I @ 1.5*I + 9*I^5/(N^4 + I^4)", "I -> @ I + 3*I^2/N", infected="I", N=60)
    with pytest.raises(fadeout.InputError, match="2 stable equilibria"):
        rare(two)


@pytest.mark.slow
def test_the_law_of_closed_sis():
    model = fadeout.load("closed_sis")
    found, (N, beta, gamma) = law(model), (model.symbols[n] for n in ("N", "beta", "gamma"))
    R0 = beta / gamma
    assert sympy.expand(found.formulas["exponent"] - (sympy.log(R0) - 1 + 1 / R0)) == 0
    assert (
        sympy.simplify(
            found.formulas["prefactor"] ** 2 - 2 * sympy.pi * beta**2 / (beta - gamma) ** 4
        )
        == 0
    )
    assert found.exponent == pytest.approx(math.log(2) - 0.5, rel=1e-13) and found.formula.has(N)
    assert found.relative_error == pytest.approx(math.log(2.16445301176132e16 / found.mean_time))
    printed = run("extinction", "closed_sis", "--method", "asymptotic", "--json").json()
    assert (
        printed["exponent"] == found.exponent
        and "log(beta/gamma)" in printed["formulas"]["exponent"]
    )
    # log(R0) - 1 + 1/R0 would have no digits left here.
    near = generated(model).extinction_exponent(N=1e6, beta=[0.5, 1 + 2.0**-20, 1e4], gamma=1)
    right = [np.nan, 2.0**-41 * (1 - 4 / 3 * 2.0**-20), math.log(1e4) - 1 + 1e-4]
    assert near == pytest.approx(right, rel=1e-8, nan_ok=True)


ONE_STATE = {
    "pairs": ("-> I @ b*I", "I -> @ I + c*I*(I - 1)/N"),
    "Ricker": ("-> I @ b*I*exp(-c*I/N)", "I -> @ I"),
    "size less one": ("-> I @ b*I*(N - I)/(N - 1 + c*I)", "I -> @ I"),
    "no closed form": ("-> I @ b*I", "I -> @ I + c*I^3/N^2"),
}


@pytest.mark.parametrize("name", ONE_STATE)
@pytest.mark.slow_after(1)
def test_the_law_of_one_state_closes_in_on_the_exact_time(name, tmp_path):
    model = table("I", *ONE_STATE[name], infected="I", initial={"I": 9}, N=500, b=2, c=0.7)
    found, module = law(model), generated(model)
    assert found.formulas["exponent"].has(sympy.Integral) == (name == "no closed form")
    misses = []
    for size in (2000, 4000):
        there = model.with_parameters(N=size, b=2.5, c=1.1)
        exact = fadeout.extinction(there, method="exact").log10_mean_time * math.log(10)
        misses.append(module.log_extinction_time(**values_of(there)) - exact)
    assert misses[0] == pytest.approx(2 * misses[1], rel=0.02) and abs(misses[0]) < 0.01
    level = {"I_star": fadeout.derive(there, timeout=0).values["mean_I"]}
    for key, form in found.formulas.items():
        right = getattr(module, f"extinction_{key}")(**values_of(there))
        assert at_values(form, values_of(there) | level) == pytest.approx(right, rel=1e-10)
    assert "Time to extinction" in fadeout.latex(model, tmp_path / "law.tex")
    compile_latex(tmp_path / "law.tex")


@pytest.mark.parametrize(
    "model",
    [
        BURSTS.with_parameters(N=4000),
        ALLEE.with_parameters(N=400).with_initial(I=1000),
        table("I", "-> I @ N/20 + 2*I", "I -> @ I + I^2/N", infected="I", initial={"I": 9}, N=900),
        table("I", "-> I @ 3*I", "I -> @ I + min(I, N/4) + I^2/N", infected="I", N=600),
    ],
    ids=["bursts", "Allee", "imports", "a corner"],
)
@pytest.mark.slow_after(1)
def test_the_fitted_law_reaches_far_beyond_its_copies(model):
    found, exact = law(model), fadeout.extinction(model, method="exact")
    assert exact.log10_mean_time > 100
    miss = (found.log10_mean_time - exact.log10_mean_time) * math.log(10)
    assert abs(miss) < 3 * found.relative_error < 1.5


@pytest.mark.slow
def test_a_wrong_exponent_shows_in_the_error(monkeypatch):
    model, landscape = BURSTS.with_parameters(N=4000), asymptotic.landscape_of

    def wrong(*job):
        found = landscape(*job)
        way = found.metastable_states[0].ways[0]
        found.metastable_states[0].ways[0] = replace(way, limit=(1.1 * way.limit[0], 0))
        return found

    right = law(model).relative_error
    monkeypatch.setattr(asymptotic, "landscape_of", wrong)
    assert law(model).relative_error > 1 > 10 * right


@pytest.mark.slow
def test_the_law_of_four_states_that_lump_into_two():
    found = law(types((0.3, 0.7), 10_000))
    assert found.exponent == pytest.approx(0.0115290639652, rel=3e-5)
    truth = 48.8409032348 * math.log(10)
    assert abs(math.log(found.mean_time) - truth) < 3.5 * found.relative_error < 0.01 * truth


@pytest.mark.slow
def test_the_law_says_when_it_does_not_apply():
    assert "too small for the formula" in " ".join(
        law(fadeout.load("closed_sis").with_parameters(N=20)).notes
    )
    fixed = table("I", "I -> 3 I @ I", "I -> @ I + I^2/500", infected="I", initial={"I": 9}, N=5)
    found = law(fixed)
    assert found.exponent is None and "does not scale with N" in " ".join(found.notes)
    assert_near(found, known_time(fixed))


@pytest.mark.slow
def test_auto_goes_by_cost():
    def method(model):
        return fadeout.extinction(model, memory=0.01, budget=2e9).method

    assert [method(sir(N=size)) for size in (400, 1500, 20_000)] == [
        "simulate",
        "rare",
        "asymptotic",
    ]
    stiff = fadeout.extinction(case("field/tuberculosis"), budget=1e6)
    assert stiff.method == "normal" and "asymptotic method would need" in " ".join(stiff.notes)


@pytest.mark.slow
def test_the_critical_size_of_a_rare_time():
    found = fadeout.critical_size(sir(), SIR_TIMES[2000], method="rare", budget=3e8)
    assert found.method == "rare" and abs(found.size - 2000) < 4 * found.error < 100


def counted(*rows, states="I", **keys):
    return table(states, *rows, infected=states, initial={"I": 3}, **keys)


@pytest.mark.parametrize(
    "model",
    [
        counted("I -> 2 I @ 2*I", "2 I -> @ I*(I - 1)/(2*N)", "I -> @ I", N=200),
        counted("-> I @ (2*I + 0.5)*(N - I)/N", "I -> @ I", N=338),
        counted("-> I @ 2*I*(N/3 - I)/(N/3 - 1)", "2 I -> @ I*(I - 1)/N", "I -> @ I", N=903),
    ],
    ids=["a falling product", "a capacity", "a capacity that is a share of the size"],
)
@pytest.mark.slow_after(1)
def test_copies_keep_offsets_and_whole_capacities(model):
    assert_near(law(model), fadeout.extinction(model, method="exact").mean_time)


@pytest.mark.slow
def test_a_group_whose_total_is_fixed_cannot_be_lost():
    rows = [f"S{i} -> I{i} @ (3.2*I1 + 0.8*I2)*S{i}/N" for i in (1, 2)]
    start = {"S1": "N/2 - 5", "I1": 5, "S2": "N/2"}
    rows += ["I1 -> S1 @ I1", "I2 -> S2 @ I2"]
    model = table("S1 I1 S2 I2", *rows, infected="I1 I2", initial=start, N=200)
    assert_near(rare(model, budget=1e9), 5.38147e12)


@pytest.mark.slow
def test_weakly_coupled_patches_are_refused():
    """One path gave 2 to 4 times the exact time here."""
    rows = "-> I @ (2*I + e*J)*(N - I)/N", "-> J @ (1.6*J + e*I)*(N - J)/N", "I -> @ I", "J -> @ J"
    model = counted(*rows, states="I J", N=60, e=0.004)
    for method in (rare, law):
        with pytest.raises(fadeout.InputError, match="weakly coupled"):
            method(model)
    model = model.with_parameters(e=0.15)
    assert_near(rare(model, budget=1e9), known_time(model))


def test_waning_at_rate_zero_replaces_no_susceptibles():
    rows = "S -> I @ 2*S*I/N", "I -> R @ I", "R -> S @ w*R"
    model = table("S I R", *rows, infected="I", initial={"S": "N - 3", "I": 3}, N=400, w=0)
    with pytest.raises(fadeout.InputError, match="never replaced"):
        fadeout.extinction(model)


def test_pairs_that_annihilate_leave_the_first_cases_branching():
    model = counted("I -> 2 I @ 2*I", "2 I -> @ I*(I - 1)/(2*N)", "I -> @ I", N=50)
    assert fadeout.derive(model).values["outbreak_I"] == pytest.approx(0.5)
