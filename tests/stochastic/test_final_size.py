import math
from fractions import Fraction

import numpy as np
import pytest
import sympy
from scipy.linalg import expm

import fadeout
from support import CASES, at_values, case, reference, refusal, run, table

TWO_GROUPS, CHAPTER = reference("elmaroufy_taib"), reference("greenwood_gordillo")


def general_epidemic(n, m, beta):
    return case("closed_sir")._replace(initial={"S": n, "I": m}).with_parameters(N=n + m, beta=beta)


def by_whittle(n, m, rate):
    """The distribution of new cases from the classical triangular system, for exponential
    periods."""
    law = []
    for k in range(n + 1):
        escape = 1 / (1 + rate * (n - k))
        known = sum(math.comb(n - j, k - j) * p / escape ** (j + m) for j, p in enumerate(law))
        law.append((math.comb(n, k) - known) * escape ** (k + m))
    return law


def test_floats_rationals_and_symbols_agree_with_the_triangular_system():
    expected = by_whittle(9, 1, Fraction(1, 20))
    laws = [
        fadeout.final_size(case("closed_sir"), arithmetic=kind)
        for kind in ("float", "exact", "symbolic")
    ]
    assert [o.state["R"] for o in laws[0].outcomes] == list(range(1, 11))
    assert laws[0].probabilities == pytest.approx(list(map(float, expected)), rel=1e-14)
    assert laws[1].probabilities.tolist() == expected
    other = {"beta": 3, "gamma": 2}
    assert [at_values(p, other) for p in laws[2].probabilities] == pytest.approx(
        list(map(float, by_whittle(9, 1, Fraction(3, 20))))
    )


def test_the_far_tail_keeps_its_digits():
    found = fadeout.final_size(general_epidemic(80, 1, "1/100")).probabilities
    assert found == pytest.approx(
        list(map(float, by_whittle(80, 1, Fraction(1, 8100)))), rel=1e-12, abs=0
    )
    assert found[-1] < 1e-100


def test_ten_thousand():
    printed = run("final-size", CASES / "closed_sir.toml", "--set", "N=10000", "--json").json()
    sizes, law = np.array([[o["state"]["R"], o["probability"]] for o in printed["outcomes"]]).T
    # The branching process has 1/(1 - R0) cases, and lasts -log(1 - R0)/R0.
    assert (law.sum(), sizes @ law) == (pytest.approx(1, abs=1e-12), pytest.approx(2, rel=1e-3))
    assert printed["mean_duration"] == pytest.approx(2 * math.log(2), rel=1e-3)


def test_the_branching_chance_is_the_mass_of_the_second_mode():
    found = fadeout.final_size(general_epidemic(998, 2, 3))
    assert found.major_outbreak == pytest.approx(8 / 9)
    assert found.probabilities[found.counts[:, 2] > 200].sum() == pytest.approx(8 / 9, abs=2e-3)


@pytest.mark.parametrize("name", ["table1", "table2_printed_beta22_5", "table2_beta22_4", "table3"])
def test_two_groups_against_the_reference_and_simulation(name):
    values = {key.replace("b", "beta"): value for key, value in TWO_GROUPS[name]["params"].items()}
    model, expected = (
        fadeout.load("two_groups").with_parameters(values),
        np.array(TWO_GROUPS[name]["P"]),
    )
    law = fadeout.final_size(model)
    assert law.probabilities.reshape(6, 6) == pytest.approx(expected, rel=1e-12, abs=0)
    runs = fadeout.simulate(model, until=200, points=2, runs=200_000)
    seen = np.histogram2d(5 - runs["X1"][:, 1], 5 - runs["X2"][:, 1], np.arange(7))[0]
    mean = expected * runs.runs
    assert (abs(seen - mean) < 4.5 * np.sqrt(mean) + 2).all()


@pytest.mark.parametrize(
    "model",
    [
        general_epidemic(3, 1, 2),
        table(
            "S I R",
            "S -> I @ b*S*I",
            "I -> S @ I",
            "I -> R @ I^2",
            infected="I",
            initial={"S": 3, "I": 1},
            b=2,
        ),
    ],
    ids=["one way", "with cycles"],
)
def test_transforms_and_durations_against_the_generator(model):
    found, exact = (
        fadeout.final_size(model, laplace="7/10", arithmetic=kind) for kind in ("float", "exact")
    )
    states = list(found.transforms)
    generator = np.zeros((len(states),) * 2)
    for at, state in enumerate(states):
        for transition in model.transitions:
            if rate := at_values(
                transition.rate,
                dict(model.parameters) | dict(zip(model.states, state, strict=True)),
            ):
                generator[at, states.index(tuple(np.add(state, transition.change)))] += rate
                generator[at, at] -= rate
    resolvent = np.linalg.inv(0.7 * np.eye(len(states)) - generator)[0]
    going = generator.diagonal() < 0
    duration = np.linalg.inv(-generator[going][:, going])[0].sum()
    ends = expm(500 * generator)[0][[states.index(tuple(row)) for row in found.counts.tolist()]]
    for law in (found, exact):
        assert [float(law.transforms[state]) for state in states] == pytest.approx(resolvent)
        assert (float(law.mean_duration), *map(float, law.probabilities)) == pytest.approx(
            (duration, *ends)
        )


def test_a_symbolic_transform():
    law = fadeout.final_size(general_epidemic(1, 1, 2), arithmetic="symbolic", laplace="v")
    assert sympy.simplify(sum(law.transforms.values())) == 1 / sympy.Symbol("v", positive=True)


def test_reaching_a_level_is_the_gamblers_ruin():
    model = table("I", "-> I @ 2*I", "I -> @ I", infected="I", initial={"I": 1})
    assert fadeout.final_size(model, reach=5, arithmetic="exact").reached == sympy.Rational(16, 31)
    assert fadeout.final_size(model, reach=5).reached == pytest.approx(16 / 31)


@pytest.mark.parametrize("row", CHAPTER["siv"]["committor"][:2], ids=lambda row: row["N"])
def test_from_the_saddle(row):
    (I, V), N = row["start"], row["N"]
    model = (
        fadeout.load("leaky_vaccine")
        ._replace(initial={"S": N - I - V, "V": V, "I": I})
        .with_parameters(N=N)
    )
    assert fadeout.final_size(model, reach=row["upper_I"]).reached == pytest.approx(
        row["p_hit_upper_first"], rel=1e-9
    )


@pytest.mark.parametrize("row", CHAPTER["recursion"], ids=lambda row: row["params"]["theta"])
def test_vaccination(row):
    n, m, beta, theta, _ = row["params"].values()
    assert fadeout.final_size(
        general_epidemic(n, m, beta), vaccination=theta
    ).probabilities == pytest.approx(row["P"], rel=1e-13)


@pytest.mark.parametrize(
    "row", [CHAPTER["martin_lof"][0], CHAPTER["martin_lof"][5]], ids=["theta=0", "theta=0.5"]
)
def test_half_a_million_and_the_way_to_the_limit(row):
    gaps = []
    for size in row["prelimit"]:
        law = fadeout.final_size(
            general_epidemic(size["n"], size["m"], size["lam"]), vaccination=row["params"]["theta"]
        )
        cdf = law.probabilities.cumsum()
        found = cdf[(np.array(row["s"]) * size["N"] ** (2 / 3)).astype(int)]
        assert (cdf[-1], *found) == pytest.approx((1, *size["cdf"]), abs=1e-10)
        gaps.append(abs(found - row["cdf_limit"]).max())
    # The gap shrinks like N^(-1/3).
    assert gaps[1] / gaps[0] == pytest.approx(0.1 ** (1 / 3), abs=0.1)


def test_groups_from_contact_rates():
    row = CHAPTER["section6"]
    for key, transform in (
        ("D_exponential_mean1", lambda s: 1 / (1 + s)),
        ("D_erlang2_mean1", lambda s: (1 + s / 2) ** -2),
    ):
        assert fadeout.group_final_size(row["params"]["c"], transform) == pytest.approx(
            row[key], rel=1e-14
        )
    # With rare contacts, the alternating sums cancel in their first 40 digits.
    found = fadeout.group_final_size(np.full((9, 9), 2.0**-20), lambda s: 1 / (1 + s))
    assert found == pytest.approx(
        list(map(float, by_whittle(8, 1, Fraction(1, 2**20)))), rel=1e-13, abs=0
    )
    with pytest.raises(fadeout.InputError, match="mpmath number"):
        fadeout.group_final_size(row["params"]["c"], lambda s: math.exp(-s))


def test_a_latent_period_changes_nothing():
    rows = ("S -> E @ 2*S*I/N", "E -> I @ E/7", "I -> R @ I")
    latent = fadeout.final_size(
        table("S E I R", *rows, infected="E I", initial={"S": 29, "I": 1}, N=30)
    )
    plain = fadeout.final_size(general_epidemic(29, 1, 2))
    assert latent.probabilities == pytest.approx(plain.probabilities, rel=1e-13)
    assert latent.mean_duration > 2 * plain.mean_duration


def test_refusals():
    assert "needs a closed population, and transition 1 (-> S)" in refusal("final-size", "sir")
    assert "never ends" in refusal("final-size", CASES / "two_totals.toml")
    assert "X below zero" in refusal("final-size", CASES / "goes_negative.toml")
    assert "needs --symbolic" in refusal("final-size", "closed_sir", "--laplace", "v")
    assert "budget" in refusal(
        "final-size", "closed_sir", "--symbolic", "--set", "N=500", "--timeout", 0.5
    )
    assert "--vaccination needs" in refusal("final-size", "closed_sis", "--vaccination", 1)


def test_exact_results_of_thousands_of_digits_are_printed():
    options = ("final-size", "closed_sir", "--exact", "--set", "beta=1e-280")
    assert max(map(len, run(*options).out.split())) > 2 * 4300
    outcomes = run(*options, "--json").json()["outcomes"]
    assert max(len(outcome["formula"]) for outcome in outcomes) > 2 * 4300
