"""The critical size is one that `--set` reproduces, or there is a true reason for none."""

import pytest

import fadeout
from support import CASES, case, refusal, run, table


def time_at(model, N):
    return fadeout.extinction(model.with_parameters(N=N)).mean_time


@pytest.mark.slow
def test_counts_that_are_not_tied_to_the_size_stay():
    model = case("field/few_vectors")._replace(
        transitions=[
            {"jump": "Sh -> Ih", "rate": "a*Iv*Sh/M"},
            {"jump": "Ih -> Sh", "rate": "r*Ih"},
            {"jump": "Sv -> Iv", "rate": "c*Sv*Ih/10"},
            {"jump": "Iv -> Sv", "rate": "g*Iv"},
        ]
    )
    found = fadeout.critical_size(model, 20)
    assert time_at(model, found.size - 1) < 20 <= time_at(model, found.size) == found.at.mean_time


@pytest.mark.parametrize("method", ["exact", "simulate"])
@pytest.mark.parametrize("horizon", [3, 20])
def test_set_gives_the_reported_time(method, horizon):
    options = ("extinction", "closed_sis", "--method", method, "--runs", 512, "--seed", 3, "--json")
    found = run(*options, "--critical-size", horizon).json()
    again = run(*options, "--set", f"N={found['critical_size']}").json()
    assert again["mean_time"] == found["mean_time"]
    # The initial counts are N - 10 and 10.
    assert (found["critical_size"] == 10) == (horizon == 3) == ("smallest N" in found["notes"][0])


def test_a_time_that_falls_with_the_size():
    message = refusal("extinction", CASES / "field/few_vectors.toml", "--critical-size", 10)
    first = time_at(case("field/few_vectors"), 1)
    assert f"it falls as N grows, from {first:.4g} at N = 1" in message


@pytest.mark.slow
def test_a_time_that_peaks():
    rows = ("S -> I @ 9*S*I/(N + N^2/2)", "I -> S @ I")
    model = table("S I", *rows, infected="I", initial={"S": "N - 1", "I": 1}, N=20)
    times = [time_at(model, N) for N in range(1, 13)]
    found = fadeout.critical_size(model, 0.99 * max(times), timeout=0)
    assert found.size == 1 + next(at for at, t in enumerate(times) if t >= 0.99 * max(times))
    assert "Larger is not always longer" in str(found)


def test_a_time_that_ignores_the_size():
    model = table("I", "-> I @ I/2", "I -> @ I", infected="I", initial={"I": 1}, N=10)
    with pytest.raises(fadeout.InputError, match="does not depend on N"):
        fadeout.critical_size(model, 5)
