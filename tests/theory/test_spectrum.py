import numpy as np
import pytest

import fadeout
from fadeout._api.record_holder import record_of
from fadeout._theory.results.comparison import overall
from fadeout._validation.periodogram import compare_periodogram
from support import CASES, EXPECTED, derived, generated, reference, refusal, run, values_of


@pytest.mark.parametrize(
    "row", reference("greenwood_gordillo")["spectrum"], ids=lambda row: row["params"]["fig"]
)
@pytest.mark.parametrize("timeout", [30, 0])
@pytest.mark.slow_after(1)
def test_the_chapters_spectra(row, timeout):
    at = row["params"]
    values = {"N": at["N"], "mu": f"1/{at['life_years']}", "gamma": f"365/{at['infectious_days']}"}
    result = fadeout.derive(fadeout.load("childhood_sir").with_parameters(values), timeout=timeout)
    found = fadeout.spectrum(result)
    assert (found.peak_frequency, found.period, found.damping) == pytest.approx(
        [row[k] for k in ("omega_peak", "period", "kappa")], rel=1e-9
    )
    power = generated(result).spectrum_I(np.array([0, 1, -2, 3]), **values_of(result.model))
    assert power == pytest.approx([row["psd_at_0"], *row["psd_at_1_2_3"]], rel=1e-12)
    if timeout:
        assert found.values["carrier_frequency"] == pytest.approx(row["omega0"])
        assert found.values["amplitude_var_I"] / found.values["amplitude_decay"] == pytest.approx(
            row["psd_at_omega0"]
        )


@pytest.mark.parametrize(
    ("name", "of"),
    [
        ("sir", "S"),
        ("two_type", "Y"),
        ("closed_sis", "S"),
        ("host_vector", "M"),
        ("saturating", "I"),
        ("bistable", "X"),
        ("names", "E"),
    ],
)
@pytest.mark.slow_after(1)
def test_a_spectrum_integrates_to_the_variance(name, of):
    function, values = (
        getattr(generated(derived(name)), f"spectrum_{of}"),
        values_of(derived(name).model),
    )
    nodes, weights = np.polynomial.legendre.leggauss(600)
    angles = np.pi / 4 * (nodes + 1)
    integral = weights @ (function(3 * np.tan(angles), **values) * 3 / np.cos(angles) ** 2) / 4
    assert integral == pytest.approx(EXPECTED[name][f"var_{of}"], rel=1e-8)


@pytest.mark.slow
def test_the_periodogram_agrees_and_can_disagree():
    result = fadeout.derive(fadeout.load("sir").with_parameters(N=5000))
    found = fadeout.spectrum(result, "I", check=True)
    assert found.verdict == "agrees"
    module, values = generated(result), values_of(result.model)
    one_sided = compare_periodogram(
        record_of(result), "I", lambda w: 2 * module.spectrum_I(w, **values), 12, 0.1, 1e9, 0, None
    )
    assert overall(one_sided.values()) == "disagrees"


@pytest.mark.slow
def test_the_command():
    assert run("spectrum", "closed_sis", "--of", "I", "--json").json()["peak_frequency"] is None
    printed = run("spectrum", "two_type", "--of", "Y", "--json").json()
    assert printed["frequencies"][np.argmax(printed["power"])] == pytest.approx(
        printed["peak_frequency"]
    )
    assert "two-sided" in printed["notes"][0]
    assert 'unknown state or observable "Z"' in refusal("spectrum", "sir", "--of", "Z")
    assert "centre" in refusal("spectrum", CASES / "centre.toml", "--of", "X")
