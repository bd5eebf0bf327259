"""Work that cannot finish is not started, and work that can is not refused."""

import math

import numpy as np
import pytest

import fadeout
from fadeout._api.record_holder import record_of
from fadeout._runtime import workers
from fadeout._stochastic.final_size import acyclic
from fadeout._stochastic.final_size.outbreak import outbreak_of
from fadeout._stochastic.final_size.state_count import admit_sweep, extent
from fadeout._stochastic.simulation.event_forecast import _sure_events
from support import CASES, case, refusal, run, table

HOSPITAL = CASES / "field" / "hospital.toml"


def sir(N, beta):
    return case("closed_sir").with_parameters(N=N, beta=beta)


@pytest.mark.slow
def test_the_hospital_is_refused_with_a_population_that_is_not():
    message = refusal("final-size", HOSPITAL, "--method", "exact")
    assert "over the limit of 2 hours; use `fadeout simulate`" in message
    smaller = fadeout.load(HOSPITAL).with_parameters(N=int(message.split()[-1]))
    # Every way to share the people among seven classes is a state.
    ways = math.comb(int(smaller.parameters["N"]) + 6, 6)
    assert ways / 5 < extent(outbreak_of(record_of(smaller), None)).states < ways


@pytest.mark.slow
def test_other_ways_to_a_final_size_are_refused_too():
    assert "too many for exact arithmetic" in refusal("final-size", HOSPITAL, "--exact")
    with pytest.raises(fadeout.InputError, match="over the limit of 2 hours"):
        fadeout.final_size(sir(10**8, 2), vaccination=0.1)


@pytest.mark.slow
def test_a_long_job_is_announced_and_a_small_outbreak_is_not(capsys):
    admit_sweep(outbreak_of(record_of(sir(10**9, "1/2")), None))
    assert capsys.readouterr().err == ""
    admit_sweep(outbreak_of(record_of(sir(10**5, 2)), None))
    assert "minutes" in capsys.readouterr().err


def test_progress_is_shown_when_piped(monkeypatch):
    assert run("final-size", "closed_sir").err == ""
    monkeypatch.setattr(acyclic, "_SHORT", 0)
    monkeypatch.setattr(workers, "_FIRST_LINE", 0)
    assert "Following the outbreak: " in run("final-size", "closed_sir").err


def test_simulations_that_cannot_finish():
    assert "--max-events" in refusal("simulate", "sir", "--until", 1e9)
    assert "fewer runs" in refusal("simulate", "sir", "--until", 1, "--runs", 10**15)


def test_only_events_that_chance_will_not_cut_short_are_counted():
    def events(rows, start):
        model = table("S I", *rows, N=sum(start))
        return _sure_events(record_of(model), np.array(start, dtype=float), 1e12)

    sis, drift = ("S -> I @ 2*S*I/N", "I -> S @ I"), ("S -> I @ S*I/N", "I -> S @ S*I/N")
    # Half are infected, and each recovers and is replaced once in unit time.
    assert events(sis, [10**6 - 5, 5]) == pytest.approx(1e18, rel=1e-3)
    assert events(sis, [55, 5]) == 0
    # Neutral drift fixes after about N^2/4 events.
    assert events(drift, [1000, 1000]) <= 1e6
