from types import SimpleNamespace

import numpy as np
import pytest

import fadeout
from fadeout._theory.results.comparison import compare
from support import CASES, case, derived, generated, main_values, refusal, run, table


@pytest.mark.parametrize(
    ("formula", "stderr", "verdict"),
    [
        (103, 0.5, "agrees"),
        (103, 1, "inconclusive"),
        (107, 1, "inconclusive"),
        (107, 0.5, "disagrees"),
        (np.nan, 1, "disagrees"),
    ],
)
def test_equivalence(formula, stderr, verdict):
    assert compare(formula, 100, stderr, 1000, 5).verdict == verdict


@pytest.mark.parametrize("name", ["sir", "two_type", "two_totals", "pairs"])
@pytest.mark.slow_after(1)
def test_right_formulas_agree(name):
    found = fadeout.check(derived(name))
    assert (found.verdict, found.in_range) == ("agrees", True)
    assert set(found.quantities) == set(main_values(derived(name))) - {"R0"}


def test_a_variance_that_is_a_fifth_off_disagrees(tmp_path):
    source = fadeout.generate(derived("sir"))
    (tmp_path / "m.py").write_text(
        f"{source}\n_right = var_I\nvar_I = lambda **p: 1.2 * _right(**p)\n"
    )
    outcome = run("check", "sir", "--module", tmp_path / "m.py", "--json")
    verdicts = {name: found["verdict"] for name, found in outcome.json()["quantities"].items()}
    assert (outcome.status, outcome.json()["verdict"], verdicts.pop("var_I")) == (
        1,
        "disagrees",
        "disagrees",
    )
    assert "disagrees" not in verdicts.values()


def test_lindholms_13_disagrees_as_printed_and_agrees_when_mended():
    def formula(mend):
        def var_Y(n, mu, gamma, pi, alpha1, alpha2, beta1, beta2):
            mean = alpha1 * (1 - pi) + alpha2 * pi
            top = 2 * beta1 + ((alpha1 + alpha2) * mean - alpha1 * alpha2) * mu * gamma**2 / mean**3
            return n / gamma + mend * n * mu * gamma / mean * top / (
                2 * beta1 + mu * gamma**2 / mean
            )

        return SimpleNamespace(var_Y=var_Y)

    result = fadeout.derive(
        case("two_type").with_parameters(n=20_000, beta1=60, beta2=60), timeout=0
    )
    assert fadeout.check(result, module=formula(1)).verdict == "disagrees"
    assert fadeout.check(result, module=formula(1 / 60)).verdict == "agrees"


@pytest.mark.slow
def test_standard_errors_are_calibrated():
    # For a linear model the formulas are exact, so the scores should be standard normal.
    result = fadeout.derive(table("X", "-> X @ a", "X -> @ b*X", a=30, b=2))
    module = generated(result)
    checks = [fadeout.check(result, module=module, seed=seed, tolerance=0.5) for seed in range(60)]
    for name in ("mean_X", "var_X"):
        scores = [
            (c.simulated - c.formula) / c.stderr
            for c in (check.quantities[name] for check in checks)
        ]
        assert abs(np.mean(scores)) < 4 / np.sqrt(60) and abs(np.std(scores) - 1) < 4 / np.sqrt(120)


def test_a_small_budget_is_inconclusive():
    for budget in (1e7, 10):
        found = fadeout.check(derived("sir"), budget=budget)
        assert (
            found.verdict == "inconclusive"
            and "--budget" in found.notes[-1]
            and found.events <= 1.1 * budget
        )


def test_outside_its_range_the_check_says_so_and_conditions_on_survival():
    model = case("closed_sis").with_parameters(N=16)
    found = fadeout.check(model, tolerance=0.01)
    counts, law = fadeout.extinction(model).marginals["I"]
    mean = found.quantities["mean_I"]
    assert not found.in_range and "outside its range" in found.notes[0]
    assert abs(mean.simulated - counts @ law) < 4 * mean.stderr < abs(mean.simulated - mean.formula)


def test_refusals(tmp_path):
    assert "centre" in refusal("check", CASES / "centre.toml")
    assert "share between 0 and 1" in refusal("check", "sir", "--tolerance", 5)
    assert "cannot read the module" in refusal("check", "sir", "--module", tmp_path / "no.py")
    fadeout.generate("closed_sis", tmp_path / "other.py")
    assert "with this model's parameters fails" in refusal(
        "check", "sir", "--module", tmp_path / "other.py"
    )
