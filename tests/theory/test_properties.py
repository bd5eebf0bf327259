"""What must hold for any small model with constant rates, as Hypothesis draws them."""

import math
import random
import re
import warnings
from contextlib import suppress

import pytest
from hypothesis import assume
from hypothesis import strategies as st

import epidemics
import fadeout
from epidemics import model_of, random_epidemic
from hunting import HUNT, hunt
from support import generated, table
from theory.test_invariance import assert_same, results, rewritings

MOMENTS = ("mean_", "var_", "cov_")
THRESHOLDS = ("R0", "growth_rate", "outbreak_", "Rtype_")

seeds = st.integers(0, 10**6)
models = seeds.map(random_epidemic)
with_predators = seeds.map(lambda seed: epidemics.with_predators(random_epidemic(seed), seed))
any_models = st.one_of(models, models, with_predators)
small_models = any_models.filter(lambda keys: len(keys["states"]) <= 4)


def derived(keys, timeout=0):
    result = fadeout.derive(model_of(keys), timeout=timeout)
    assert not [why for why in result.missing.values() if re.search("withheld|a fault", why)]
    return result


def comparable(result):
    return {n: v for n, v in result.values.items() if n.startswith(MOMENTS + THRESHOLDS)}


def assert_close(values, expected):
    for name, value in expected.items():
        alike = max(abs(other) for key, other in expected.items() if key[:3] == name[:3])
        assert values[name] == pytest.approx(value, rel=1e-6, abs=1e-9 * alike + 1e-12), name


def one_parameter(keys, seed, but=("N", "M", "K")):
    return random.Random(seed).choice(sorted(keys["parameters"].keys() - set(but)))


def a_zero_is_the_terms_deleted(keys, seed):
    # Without its infections, a strain's index cases have no class to be put back in.
    name = one_parameter(keys, seed, but=("N", "M", "K", "beta", "beta2"))
    deleted = epidemics.without(keys, name)
    # A state that no transition changes or reads any more is another kind of model.
    assume(epidemics.uses_every_state(deleted))
    timeout = 180 if len(keys["states"]) < 4 else 0
    zero = comparable(derived(epidemics.with_values(keys, {name: 0}), timeout))
    expected = comparable(derived(deleted))
    if epidemics.has_the_same_counters(keys, deleted):
        assert zero.keys() == expected.keys()
    assert_close(zero, {name: expected[name] for name in expected.keys() & zero.keys()})


def generated_functions_are_derive_elsewhere(keys, seed):
    result = derived(keys, timeout=180)
    module, draw = generated(result), random.Random(seed)
    for _ in range(4):
        name = one_parameter(keys, draw.random(), but=("N", "M"))
        factor = draw.choice([0.03, 0.2, 0.6, 1.7, 5, 30] + [0] * (name != "K"))
        moved = epidemics.with_values(keys, {name: keys["parameters"][name] * factor})
        there = derived(moved)
        # Among several stable equilibria, or sites of the index cases, a function keeps its own.
        names = THRESHOLDS[:1] if "R_initial" in result.values | there.values else THRESHOLDS
        names += MOMENTS if max(len(result.levels), len(there.levels)) < 2 else ()
        names = [name for name in result.values if name.startswith(names)]
        values = {name: float(getattr(module, name)(**moved["parameters"])) for name in names}
        expected = {name: there.values[name] for name in names if name in there.values}
        assert_close(values, expected)
        if factor == 0 and re.search("nothing ends|without bound", there.missing.get("R0", "")):
            continue  # where the 0 cancels from a formula, that gives its limit
        for name in values.keys() - expected.keys():
            assert math.isnan(values[name]) or values[name] == 0, (name, moved["parameters"])


def rewriting_changes_nothing(keys, seed):
    expected = results(keys)
    other, names = random.Random(seed).choice(list(rewritings(keys, seed)))
    assert_same(results(other, names=names), expected)


def irrational_values_are_their_decimals(keys, seed):
    name = one_parameter(keys, seed)
    text, number = random.Random(seed).choice(
        [("log(2)", math.log(2)), ("sqrt(2)", 2**0.5), ("pi/3", math.pi / 3), ("exp(-1/3)", 0)]
    )
    value = keys["parameters"][name]
    decimal = epidemics.with_values(keys, {name: value * (number or math.exp(-1 / 3))})
    written = derived(epidemics.with_values(keys, {name: f"{value}*{text}"}), timeout=180)
    assert_close(written.values, comparable(derived(decimal)))


def indices_are_their_expansion(groups, seed):
    draw = random.Random(seed)
    contacts = [[draw.choice([0, 0.4, 1.1, 2.5]) for _ in range(groups)] for _ in range(groups)]
    ends = [draw.choice([0.5, 1, 2]) for _ in range(groups)]
    moving = draw.choice([0, 0.3])
    indexed = fadeout.Model(
        indices={"i": groups, "j": "i"},
        states=["S[i]", "I[i]"],
        infected=["I"],
        transitions=[
            {"jump": "-> S[i]", "rate": "N/10"},
            {"jump": "S[i] ->", "rate": "S[i]/10"},
            {"jump": "S[i] -> I[i]", "rate": "S[i]*sum(j, c[i,j]*I[j])/N"},
            {"jump": "I[i] ->", "rate": "g[i]*I[i]"},
            {"jump": "I[i] -> I[j]", "rate": "m*I[i]", "where": "i != j"},
        ],
        parameters={"N": 5000, "c": contacts, "g": ends, "m": moving},
    )
    each, rows = range(1, groups + 1), []
    for i in each:
        force = " + ".join(f"{contacts[i - 1][j - 1]}*I_{j}" for j in each)
        rows += [f"-> S_{i} @ 500", f"S_{i} -> @ S_{i}/10", f"I_{i} -> @ {ends[i - 1]}*I_{i}"]
        rows += [f"S_{i} -> I_{i} @ S_{i}*({force})/5000"] if any(contacts[i - 1]) else []
        rows += [f"I_{i} -> I_{j} @ {moving}*I_{i}" for j in each if moving and j != i]
    infected = " ".join(f"I_{i}" for i in each)
    by_hand = table(" ".join(f"S_{i}" for i in each) + " " + infected, *rows, infected=infected)
    expected = comparable(fadeout.derive(by_hand, timeout=0))
    values = comparable(fadeout.derive(indexed, timeout=0))
    assert ("var_I_1" in values) == ("var_I_1" in expected)
    assert_close(values, {n: v for n, v in expected.items() if not n.startswith("Rtype")})


def extreme_values_end_in_a_result_or_a_message(keys, seed):
    draw = random.Random(seed)
    names = draw.sample(sorted(keys["parameters"]), 2)
    keys = epidemics.with_values(keys, {n: draw.choice([0, 0, 1, 1e-12, 1e12]) for n in names})
    with suppress(fadeout.InputError):
        result = fadeout.derive(model_of(keys))
        assert not [why for why in result.missing.values() if "a fault" in why]
        assert str(result) and all(map(math.isfinite, result.values.values()))
        draw.choice([fadeout.latex, fadeout.generate])(result)


def quietly(holds):
    """A parameter that nothing uses any more gets a warning."""

    def check(*arguments):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", fadeout.ModelWarning)
            holds(*arguments)

    return check


# Each with what it draws, and its examples in the long form.
PROPERTIES = {
    a_zero_is_the_terms_deleted: ([any_models, seeds], 20),
    generated_functions_are_derive_elsewhere: ([small_models, seeds], 3),
    rewriting_changes_nothing: ([any_models, seeds], 10),
    irrational_values_are_their_decimals: ([small_models, seeds], 3),
    indices_are_their_expansion: ([st.integers(2, 3), seeds], 8),
    extreme_values_end_in_a_result_or_a_message: ([small_models, seeds], 5),
}


@pytest.mark.parametrize("holds", PROPERTIES)
def test_a_few_models(holds):
    hunt(quietly(holds), PROPERTIES[holds][0], 2)


@pytest.mark.slow
@pytest.mark.parametrize("holds", PROPERTIES)
def test_many_models(holds):
    strategies, examples = PROPERTIES[holds]
    hunt(quietly(holds), strategies, round(examples * HUNT))


def test_a_changed_value_is_noticed():
    keys = random_epidemic(0)
    other = epidemics.with_values(keys, {"beta": keys["parameters"]["beta"] * 1.0001})
    with pytest.raises(AssertionError):
        assert_close(comparable(derived(other)), comparable(derived(keys)))
