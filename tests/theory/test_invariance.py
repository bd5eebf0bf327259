"""Results do not depend on how a model is written."""

import random

import numpy as np
import pytest

import epidemics
import fadeout
from epidemics import model_of, random_epidemic


def results(keys, timeout=0, names=None):
    """Every number of a derivation, under the original names, and what is missing."""
    result = fadeout.derive(model_of(keys), timeout=timeout)
    assert not [why for why in result.missing.values() if "withheld" in why]
    back = {new: old for old, new in (names or {}).items()}
    found = {}
    for name, value in result.values.items():
        # These two depend on the unit of time and on the choice of parameters.
        if name.startswith(("growth_rate", "elasticity_")):
            continue
        kind, *states = [name] if name == "R_initial" else name.split("_")
        found[kind, *sorted(back.get(state, state) for state in states)] = value
    return found | {("levels",): len(result.levels)}


def assert_same(found, expected):
    assert found.keys() == expected.keys()
    for key, value in expected.items():
        like = [abs(v) for other, v in expected.items() if other[0][:3] == key[0][:3]]
        assert found[key] == pytest.approx(value, rel=1e-7, abs=1e-10 * max(like)), key


def rewritings(keys, seed):
    draw = random.Random(seed)
    yield epidemics.shuffled(keys, draw), None
    names = epidemics.new_names(keys, draw)
    yield epidemics.replaced(keys, names), names
    yield epidemics.with_a_row_split(keys, draw), None
    yield keys | {"size": None}, None
    yield epidemics.with_a_number_put_in(keys, draw), None
    yield epidemics.in_another_unit_of_time(keys, draw.choice(["365", "1/86400"])), None


@pytest.mark.parametrize("seed", range(14))
@pytest.mark.slow_after(3)
def test_numbers_survive_every_rewriting(seed):
    keys = random_epidemic(seed)
    expected = results(keys)
    assert ("R0",) in expected
    for other, names in rewritings(keys, seed):
        assert_same(results(other, names=names), expected)


SMALL = [seed for seed in range(20, 60) if len(random_epidemic(seed)["states"]) <= 3][:6]


@pytest.mark.parametrize("seed", SMALL)
@pytest.mark.slow_after(1)
def test_closed_forms_survive_all_rewritings_at_once(seed):
    keys, draw = random_epidemic(seed), random.Random(seed)
    other = epidemics.with_a_row_split(epidemics.shuffled(keys, draw), draw)
    other = epidemics.with_a_number_put_in(other, draw) | {"size": None}
    assert_same(results(other, timeout=30), results(keys))
    assert "R0" in fadeout.derive(model_of(other), timeout=1000)


def test_a_change_of_the_model_itself_is_noticed():
    keys = random_epidemic(0)
    faster = keys | {
        "parameters": keys["parameters"] | {"beta": keys["parameters"]["beta"] * 1.001}
    }
    with pytest.raises(AssertionError):
        assert_same(results(faster), results(keys))


@pytest.mark.slow
def test_what_has_a_unit_of_time_scales_with_it():
    checked = 0
    for keys in map(random_epidemic, range(6)):
        slow, fast = (
            fadeout.derive(model_of(k), timeout=0)
            for k in (keys, epidemics.in_another_unit_of_time(keys, 365))
        )
        if "var_I" not in slow.values or not slow.values["mean_I"]:
            continue
        checked += 1
        assert fast.values["growth_rate"] == pytest.approx(365 * slow.values["growth_rate"])
        for matrix in ("drift", "noise"):
            before, after = (np.array(getattr(r, matrix), dtype=float) for r in (slow, fast))
            assert after == pytest.approx(365 * before, abs=1e-9 * abs(after).max())
        before, after = (fadeout.spectrum(result, "I", timeout=0) for result in (slow, fast))
        assert after.damping == pytest.approx(365 * before.damping)
        assert after.power == pytest.approx(before.power / 365, rel=1e-5)
        before, after = (
            fadeout.extinction(r.model, method="normal", timeout=0) for r in (slow, fast)
        )
        assert after.log10_mean_time == pytest.approx(before.log10_mean_time - np.log10(365))
    assert checked >= 3
