"""The committed functions of fadeout_formulas, against independent values."""

import csv
import inspect
from importlib import import_module
from types import SimpleNamespace

import numpy as np
import pytest
import sympy

import fadeout
from fadeout._algebra.evaluate import evaluate, mp, precise
from fadeout_derivations.lindholm_britton2007 import communities, community_chain, mean_time
from fadeout_formulas import elmaroufy_taib, greenwood_gordillo, lindholm2007, nasell2002
from fadeout_formulas import lindholm_britton2007 as split
from precision import assert_accurate
from support import EXPECTED, ROOT, case, main_values, reference, refusal, values_of

COMMUNITIES, CHAPTER = reference("lindholm_britton2007"), reference("greenwood_gordillo")
RELEASED = reference("released_formulas")
FIGURE_1 = {"n": 50_000, "gamma": 500, "R0": 10, "pi": 0.01}


@pytest.mark.parametrize("paper", RELEASED)
def test_what_was_released_keeps_its_names_arguments_and_numbers(paper):
    module = import_module(f"fadeout_formulas.{paper}")
    for name, released in RELEASED[paper]["functions"].items():
        function, at = getattr(module, name), dict(released["at"])
        parameters = inspect.signature(function).parameters.values()
        assert name in module.__all__ and [p.name for p in parameters] == list(at)
        assert [p.name for p in parameters if p.default is p.empty] == released["required"]
        positional = [at.pop(p.name) for p in parameters if p.kind is p.POSITIONAL_ONLY]
        assert function(*positional, **at) == pytest.approx(released["value"], rel=1e-11, abs=0)
    macros = (ROOT / "generated" / "latex" / f"{paper}_macros.tex").read_text("utf-8")
    assert all(f"\\newcommand{{\\{name}}}" in macros for name in RELEASED[paper]["macros"])


def test_lindholms_variances():
    assert lindholm2007.var_Y(**values_of(case("two_type"))) == pytest.approx(
        EXPECTED["two_type"]["var_Y"], rel=1e-13
    )
    assert lindholm2007.var_Y_beta(**FIGURE_1, delta=[0, 1]) == pytest.approx(
        [5100, 10_050], rel=1e-14
    )
    for kind, other in (("beta", "alpha"), ("alpha", "beta")):
        values = {
            f"{kind}1": 5000 * 0.7,
            f"{kind}2": 5000 * (1 + 99 * 0.3),
            f"{other}1": 1,
            f"{other}2": 1,
        }
        model = case("two_type").with_parameters(n=50_000, gamma=500, pi=0.01, **values)
        found = getattr(lindholm2007, f"var_Y_{kind}")(**FIGURE_1, delta=0.3)
        assert found == pytest.approx(fadeout.derive(model, timeout=0).values["var_Y"], rel=1e-10)
    assert lindholm2007.n_bound_alpha(gamma=500, R0=10, pi=1 / 3) == pytest.approx(73_577, abs=0.5)


def test_critical_delta():
    root = lindholm2007.critical_delta(R0=10, gamma=500, pi=0.01)
    assert root == pytest.approx(0.154079178232316, rel=1e-14)
    before, at, after = lindholm2007.var_Y_beta(**FIGURE_1, delta=root + np.array([-1e-4, 0, 1e-4]))
    assert before > at < after
    outside = lindholm2007.critical_delta(R0=10, gamma=500, pi=[0.5, 0.9, 0.3])
    assert np.isnan(outside[0]) and outside[1] < 0 and outside[2] > 1
    at = {"R0": 10, "gamma": 500, "pi": 0.01}
    pair = lindholm2007.complex_delta_real(**at) + 1j * lindholm2007.complex_delta_imag(**at)
    assert np.poly([root, pair, pair.conjugate()])[-1] == pytest.approx(
        lindholm2007.stationary_cubic(**at, delta=0)
    )


def test_extinction_times_have_logarithms():
    huge = {"N": [1e10, 1e15], "R0": 3, "alpha1": 50, "alpha2": 5, "delta1": 1, "mu": 1}
    ratio = nasell2002.sirs_mean_I(**huge) ** 2 / nasell2002.sirs_var_I(**huge)
    assert nasell2002.sirs_log_tau_Q(**huge) == pytest.approx(ratio / 2, rel=1e-5)
    assert (nasell2002.sirs_tau_Q(**huge) == np.inf).all()
    assert np.isfinite(lindholm2007.log_tau_Q_beta(**FIGURE_1 | {"n": 1e12}, delta=0.5, mu=1))
    assert nasell2002.closed_sis_tau_Q(N=100, R0=1.5, alpha1=1, mu=1) == pytest.approx(
        52031.0, rel=1e-6
    )


def test_sirs_against_copasi():
    found = [
        getattr(nasell2002, f"sirs_var_{x}")(N=10_000, R0=3, alpha1=50, alpha2=5, delta1=1)
        for x in "SIR"
    ]
    assert found == pytest.approx([15898.9899, 2870.95925, 14613.5705], rel=1e-8)


@pytest.mark.parametrize("kind", ["si", "sis", "sir", "sirs", "closed_sis"])
@pytest.mark.slow_after(2)
def test_nasells_moments_against_monte_carlo(kind):
    result = fadeout.derive(f"nasell_{kind}", timeout=0)
    names = set(main_values(result)) - {"R0"}
    found = fadeout.check(
        result, module=SimpleNamespace(**{n: getattr(nasell2002, f"{kind}_{n}") for n in names})
    )
    assert (found.verdict, found.in_range, set(found.quantities)) == ("agrees", True, names)


@pytest.mark.parametrize("name", [name for name in nasell2002.__all__ if "_asymptotic" in name])
def test_asymptotic_forms_converge(name):
    alpha1, at = np.array([1e4, 1e6, 1e8]), {"N": 1000, "R0": 3, "delta1": 1.5}
    along = name.endswith("theta")
    exact = getattr(nasell2002, name.partition("_asymptotic")[0])(
        **at, alpha1=alpha1, alpha2=0.7 * alpha1 if along else 4
    )
    form = getattr(nasell2002, name)(
        **at, alpha1=alpha1, **({"theta": 0.7} if along else {"alpha2": 4})
    )
    assert (abs(form / exact - 1) < 100 / alpha1).all()


def test_rho_is_the_mean_over_the_deviation():
    at = {"N": 1e6, "R0": 1.001, "alpha1": 1e9, "alpha2": 3, "delta1": 2}
    for kind in ("si", "sis", "sir", "sirs"):
        mean, variance, rho = (
            getattr(nasell2002, f"{kind}_{name}")(**at) for name in ("mean_I", "var_I", "rho")
        )
        assert rho == pytest.approx(mean / variance**0.5, rel=5e-3)
        assert getattr(nasell2002, f"{kind}_population_needed")(
            rho=rho, **{k: v for k, v in at.items() if k != "N"}
        ) == pytest.approx(1e6)


def test_sub_communities_against_the_reference():
    for key in ("var_X", "var_Y"):
        assert getattr(split, key)(**COMMUNITIES["lna_k1"]["params"]) == pytest.approx(
            COMMUNITIES["lna_k1"][key], rel=1e-13
        )
    for row in COMMUNITIES["lna_subcommunities"]:
        for key in ("var_Yj", "cov_YiYj", "var_total"):
            assert getattr(split, key)(**row["params"]) == pytest.approx(row[key], rel=1e-13)
    for row in COMMUNITIES["tau_n_approximations"]:
        found = [
            getattr(split, f"tau_n_{kind}")(**row["params"])
            for kind in ("normal", "large_alpha", "geometric")
        ]
        assert found == pytest.approx([row["eq9"], row["eq12"], row["eq13"]], rel=1e-12)
    for row in COMMUNITIES["tau"]:
        at = row["params"] | {"tau_n": row["tau_n"]}
        found = [
            split.tau_SIR(**at),
            split.tau_Exp(**at, tau_1=row["tau1"]),
            split.tau_birth_death(**at),
            split.tau_SI(**at),
            split.tau_R(R0=14, mu=1),
        ]
        assert found == pytest.approx(
            [
                row[k]
                for k in ("tau_SIR", "tau_Exp", "tau_birth_death_21", "eq22_corrected", "tau_R")
            ],
            rel=1e-12,
        )
        if (k := at.pop("k")) < 4:
            assert getattr(split, f"tau_SIR_k{k}")(**at) == pytest.approx(row["tau_SIR"], rel=1e-12)
    at = {key: value for key, value in COMMUNITIES["eq32"]["params"].items() if key != "k"}
    assert split.exponent_k2(**at) == pytest.approx(COMMUNITIES["eq32"]["from_chain_tauR_approx"])


@pytest.mark.parametrize("k", [3, 7])
def test_symmetry_against_the_full_solve(k):
    model = communities(k).with_parameters(R0=3, alpha=20, eps=0.2)
    values = fadeout.derive(model, timeout=0).values
    found = [f(**values_of(model), k=k) for f in (split.var_Yj, split.cov_YiYj, split.var_total)]
    assert found == pytest.approx(
        [values["var_Y1"], values["cov_Y1_Y2"], values["var_Y"]], rel=1e-10
    )


@pytest.mark.parametrize("name", ["tau_birth_death", "tau_SIR", "tau_Exp"])
def test_chains_for_any_k_are_accurate(name):
    time, draw = (
        mean_time(community_chain(4, immunity=name != "tau_birth_death")),
        np.random.default_rng(0),
    )
    c, tau_n, tau_R = sympy.symbols("c tau_n tau_R", positive=True)
    slope = time.diff(c).subs(c, 0)

    def exact(values):
        n, R0, mu, eps, one, *whole = map(precise, values.values())
        linear = eps * n * mu * (R0 - 1) ** 2 / R0
        at = {c: linear / (1 + 3 * eps), tau_n: one, tau_R: mp.log1p(1 / R0) / mu}
        if not whole:
            return evaluate(time, at)
        start = one * 25 / 12
        return whole[0] - (whole[0] - start) * mp.exp(
            -linear * evaluate(slope, at) / (whole[0] - start)
        )

    points = []
    for _ in range(40):
        point = dict(
            zip(
                ("n", "R0", "mu", "eps", "tau_n"),
                10 ** draw.uniform([2, -9, -2, -9, -4], [10, 2, 2, 0, 2]),
                strict=True,
            )
        )
        points.append(
            point
            | {"R0": 1 + point["R0"]}
            | ({"tau_1": 5 * point["tau_n"]} if name == "tau_Exp" else {})
        )
    assert_accurate(name, lambda columns: getattr(split, name)(k=4, **columns), exact, points, 40)
    assert np.isnan(getattr(split, name)(k=2.5, **points[0]))


def test_the_papers_simulation_protocol_against_the_reference():
    from fadeout._api.record_holder import record_of
    from fadeout._stochastic.simulation.ensemble import Ensemble
    from fadeout._stochastic.simulation.kernel.selection import kernel_for

    row = COMMUNITIES["monte_carlo_not_exact"][3]
    runs = Ensemble(kernel_for(record_of(communities(3))), [3571, 13] * 3, 0, 0, 10_000)
    runs.advance(1e9, stop_when_extinct=True)
    assert abs(runs.clocks.mean() - row["mean_from_endemic"]) < 4 * np.hypot(
        row["se"], runs.clocks.std() / 100
    )


def test_two_groups_in_closed_form():
    model = fadeout.load("two_groups").with_parameters(n1=1, n2=1, mu1=0.7)
    law, rates = (
        fadeout.final_size(model),
        {k: v for k, v in values_of(model).items() if k[0] in "bm"},
    )
    found = [
        getattr(elmaroufy_taib, f"escape_{o.state['X1']}{o.state['X2']}")(**rates)
        for o in law.outcomes
    ]
    assert [*found, elmaroufy_taib.mean_duration(**rates)] == pytest.approx(
        [*law.probabilities, law.mean_duration]
    )


@pytest.mark.parametrize(
    "row", CHAPTER["martin_lof"], ids=lambda row: str(list(row["params"].values()))
)
def test_martin_lofs_limit(row):
    assert greenwood_gordillo.martin_lof_density(row["s"], **row["params"]) == pytest.approx(
        row["pdf_limit"], abs=1e-12, rel=0
    )
    assert greenwood_gordillo.martin_lof_cdf([*row["s"], 1e3], **row["params"]) == pytest.approx(
        [*row["cdf_limit"], 1], abs=1e-11, rel=0
    )


@pytest.mark.parametrize(("a", "b"), [(-2, 0.3), (0, 4), (6, 0.05), (8, 3)])
@pytest.mark.slow_after(2)
def test_martin_lofs_law_has_mass_one_and_walds_mean(a, b):
    s = np.geomspace(1e-6, 40, 6001)
    weights = greenwood_gordillo.martin_lof_density(s, a=a, b=b) * s * np.log(s[1] / s[0])
    # The Brownian motion has mean 0 when it meets the parabola.
    assert (weights.sum(), weights @ (b + a * s - s**2 / 2)) == pytest.approx((1, 0), abs=1e-8)


def test_the_chapters_oscillations_and_saddle():
    row, at = CHAPTER["spectrum"][0], values_of(fadeout.load("childhood_sir"))
    assert greenwood_gordillo.period(**at) == pytest.approx(row["period"], rel=1e-13)
    assert greenwood_gordillo.amplitude_var_I_asymptotic(**at) == pytest.approx(
        row["ou_var_leading"]
    )
    row, at = CHAPTER["siv"], values_of(fadeout.load("leaky_vaccine")) | {"N": 1}
    found = [
        getattr(greenwood_gordillo, name)(**at)
        for name in ("vaccinated_R0", "saddle_I", "endemic_I")
    ]
    assert found == pytest.approx([row["R_vacc"], row["i_saddle"], row["i_stable"]], rel=1e-13)
    assert (
        greenwood_gordillo.backward_margin(**at)
        > 0
        > greenwood_gordillo.backward_margin(**at | {"sigma": 0.9})
    )


@pytest.mark.slow
def test_figures(tmp_path):
    written = fadeout.figures("lindholm2007", tmp_path, numbers=[2], quick=True)
    written += fadeout.figures("greenwood_gordillo", tmp_path, numbers=[4, 5, 6], quick=True)
    assert [path.read_bytes()[:4] for path in written] == [b"\x89PNG", b"pane"] * 4
    rows = list(csv.DictReader(written[1].read_text().splitlines()))
    curve = {row["x"]: float(row["y"]) for row in rows if not row["stderr"]}
    ratios = [curve[row["x"]] / float(row["y"]) for row in rows if row["stderr"]]
    assert curve["0.0"] == lindholm2007.tau_Q_beta(
        n=22_000, gamma=500, R0=10, pi=1 / 11, delta=0, mu=1
    )
    # At delta = 1 only the second type is ever infected, while the formula keeps the mean n/gamma.
    assert len(ratios) == 5 and all(0.2 < ratio < 5 for ratio in ratios[:4]) and ratios[4] > 20
    assert "no figure 9" in refusal("figures", "lindholm2007", "--figure", 9)


def drawn(paper, number, folder):
    """A figure's series, by panel and label, as columns x and y."""
    _, table = fadeout.figures(paper, folder, numbers=[number], quick=True)
    series = {}
    for row in csv.DictReader(table.read_text().splitlines()):
        series.setdefault((row["panel"], row["series"]), []).append((row["x"], row["y"]))
    return {key: np.array(points, dtype=float).T for key, points in series.items()}


@pytest.mark.parametrize("number", [1, 3, 4, 5])
def test_lindholms_other_figures_follow_their_simulations(tmp_path, number):
    curve, (deltas, times) = drawn("lindholm2007", number, tmp_path).values()
    ratios = (np.interp(deltas, *curve) / times)[:-1]
    assert len(ratios) == 4 and ((ratios > 0.1) & (ratios < 10)).all()


def test_the_final_sizes_of_figure_3_close_in_on_their_limit(tmp_path):
    series = list(drawn("greenwood_gordillo", 3, tmp_path).values())
    assert len(series) == 9
    for small, large, limit in zip(series[::3], series[1::3], series[2::3], strict=True):
        gaps = [abs(np.interp(limit[0], *law) - limit[1]).mean() for law in (small, large)]
        assert gaps[1] < gaps[0]


def test_the_figure_of_sub_communities(tmp_path, monkeypatch):
    # The paper's larger populations take too long here, so every panel gets that of the first.
    panels = import_module("fadeout_derivations.lindholm_britton2007.figures").PANELS
    for letter in panels:
        monkeypatch.setitem(panels, letter, panels["a"])
    series = list(drawn("lindholm_britton2007", 2, tmp_path).values())
    assert len(series) == 18
    for chain, curve, simulated in zip(series[::3], series[1::3], series[2::3], strict=True):
        assert (np.diff(chain[1]) >= 0).all() and simulated.shape == (2, 4)
        assert 0.1 < curve[1, 0] / simulated[1, 0] < 10
    at = {"n": 50_000, "R0": 14, "alpha": 3500, "mu": 1}
    assert series[0][1, -1] == split.tau_SIR(**at, k=3, eps=1, tau_n=split.tau_n_geometric(**at))
