"""Models as people write them, against independently computed values."""

import numpy as np
import pytest
import sympy

import fadeout
from fadeout._api.record_holder import record_of
from fadeout._model.expressions import parse
from support import CASES, case, generated, main_values, open_sir, reference, run, table, values_of

SIR = ("S -> I @ b*S*I/N", "I -> R @ g*I")
SIS = ("S -> I @ b*S*I/N", "I -> S @ g*I")
STRAINS = ("S -> A @ a*S*A/N", "S -> B @ b*S*B/N", "A -> S @ A", "B -> S @ B")


def looked_up(printed, path):
    for key in path.split("."):
        printed = printed[int(key) if isinstance(printed, list) else key]
    return printed


@pytest.mark.parametrize(
    "row", reference("field") + reference("ordinary"), ids=lambda row: row["command"]
)
@pytest.mark.slow_after(2)
def test_reference_values(row):
    command, file, *options = row["command"].split()
    if command == "generate":
        module = generated(CASES / file)
        found = {name: getattr(module, name)(**row["call"]) for name in row["expect"]}
    else:
        printed = run(command, CASES / file, *options, "--json").json()
        assert not [why for why in printed.get("missing", {}).values() if "withheld" in why]
        found = {path: looked_up(printed, path) for path in row["expect"]}
    for name, (right, tolerance) in row["expect"].items():
        assert abs(found[name] - right) <= tolerance * (abs(right) or 1), name


def closed(states, *rows, **keys):
    return table(states, *rows, **{"infected": "I", "N": 1000, "b": 2, "g": 1} | keys)


def arrivals(infected, healthy):
    rows = (f"-> S @ {healthy}*N", f"-> I @ {infected}*N", SIS[0], "S -> @ S", "I -> @ g*I")
    return closed("S I", *rows, p=0.2)


def balanced(births, incidence):
    deaths = (f"{x} -> @ mu*{x}" for x in "SIR")
    rows = (f"-> S @ {births}*(S + I + R)", f"S -> I @ {incidence}", SIR[1], *deaths)
    return closed("S I R", *rows, mu=0.1, nu=0.1, initial={"S": "N - 1", "I": 1})


@pytest.mark.parametrize(
    ("model", "R0", "R_initial"),
    [
        (closed("S I R", *SIR, initial={"S": 599, "I": 1, "R": 400}), "600*b/(g*N)", None),
        (closed("S I R", *SIR, initial={"S": "N", "I": 3}), "b/g", None),
        (
            closed("S I R", *SIR, p=0.3, initial={"S": "(1 - p)*N - 1", "I": 1, "R": "p*N"}),
            "b*(1 - p)/g",
            None,
        ),
        (
            closed(
                "S I R",
                "S -> I @ b*S*I/(S + I + R)",
                SIR[1],
                k=100,
                initial={"S": "N - k - 200", "I": "k", "R": 200},
            ),
            "b*(N - 200)/(g*N)",
            "b*(N - k - 200)/(g*N)",
        ),
        (
            closed("S I R", *SIR, "R -> S @ R", initial={"S": "N - 901", "I": 1, "R": 900}),
            "b/g",
            "b*(N - 900)/(g*N)",
        ),
        (closed("S I R", *SIR, "S -> @ S/99", initial={"S": "N - 1", "I": 1}), None, "b/g"),
        (balanced("nu", "b*S*I/(S + I + R)"), "b/(g + mu)", None),
        (balanced("2*nu", "b*S*I/(S + I + R)"), "b/(g + mu)", None),
        (balanced("nu", "b*S*I/N"), "b/(g + mu)", None),
        (arrivals("p", "(1 - p)"), "b/g", None),
        (arrivals("0.2", "0.8"), "b/g", None),
        (
            closed(
                "S I", *SIS[:1], "S -> I @ p*g*S", "I -> S @ (1 - p)*g*I", p=0.1, initial={"S": "N"}
            ),
            "b/g",
            None,
        ),
        (
            closed("S V I R", *SIR, "V -> I @ e*V*I", e=0, initial={"S": 30, "V": 60, "I": 10}),
            "(40*b + 60*N*e)/(g*N)",
            None,
        ),
        (
            closed(
                "S I",
                "-> S @ S",
                "-> I @ b*I",
                "S -> @ S*(S + I)/N",
                "I -> @ I*(S + I)/N",
                initial={"S": 600, "I": 400},
            ),
            "b",
            "b*N/1000",
        ),
        (closed("I", "-> I @ (N - I)*(b*I/N + 0.01)", "I -> @ g*I"), "b/g", None),
        (open_sir("S -> I @ b*S*(1 - exp(-(I + 3)/N))", "I -> @ g*I", b=30, g=9), "b/g", None),
        (open_sir("S -> I @ b*S*(I + 3)/(N + 9*I)", "I -> @ g*I", b=30, g=9), "b/g", None),
        (
            open_sir("S -> @ min(S, c)", "S -> I @ b*S*I/N", "I -> @ g*I", b=40, g=9, c=2000),
            "b*(N*mu - c)/(N*g*mu)",
            None,
        ),
        (
            closed(
                "S I H B",
                *SIS,
                "I + B -> H @ I*B/100",
                "H -> S + B @ H",
                initial={"S": "N - 1", "I": 1, "B": 50},
            ),
            "b/(g + 1/2)",
            None,
        ),
    ],
)
@pytest.mark.filterwarnings("ignore:not every moment")
@pytest.mark.slow_after(3)
def test_reproduction_numbers(model, R0, R_initial):
    expected = {n: parse(t, model.symbols) for n, t in (("R0", R0), ("R_initial", R_initial)) if t}
    moved = model.with_parameters(b=3.7, N=15_000)
    for timeout in (30, 0):
        result = fadeout.derive(model, timeout=timeout)
        assert {name for name in main_values(result) if name[0] == "R"} == expected.keys()
        module = generated(result)
        for name, formula in expected.items():
            assert not timeout or sympy.simplify(result[name] - formula) == 0
            assert result.values[name] == pytest.approx(
                float(formula.xreplace(record_of(model).point))
            )
            right = float(formula.xreplace(record_of(moved).point))
            assert getattr(module, name)(**values_of(moved)) == pytest.approx(right)


def test_R0_is_solved_for_where_a_cap_no_longer_binds():
    model = open_sir("S -> I @ b*min(S, c)*I/N", "I -> @ I", b=10, c=2000)
    found = generated(model).R0(N=10_000, mu=1, b=10, c=[3000, 20_000])
    assert found == pytest.approx([3, 10])


@pytest.mark.parametrize(
    ("model", "reason"),
    [
        (closed("S I", SIR[0], initial={"S": "N - 1", "I": 1}), "nothing ends a case in I"),
        (open_sir("S -> I @ S/100", "I -> @ I"), "all infection is imported"),
        (closed("S I", "S -> @ b*S*I/N", "-> I @ b*S*I/N", SIS[1]), "give counts under [initial]"),
        (closed("S I H B", *SIS, "I + B -> H @ I*B", "H -> S + B @ H"), "under [initial]"),
        (
            open_sir("S -> I @ S*(I + B)/N", "I -> @ I", "-> B @ I", "B -> @ B", states="S I B"),
            "through B, so R0 must count that",
        ),
        (open_sir(*SIR, "R -> I @ R", "R -> @ R", states="S I R", b=2, g=1), "through R"),
        (open_sir("S -> I @ 9*S*I/N", "I -> @ I + 5"), "goes on when nobody is infected"),
    ],
)
def test_an_R0_without_meaning_has_its_true_reason(model, reason):
    assert reason in fadeout.derive(model, timeout=0).missing["R0"]


@pytest.mark.slow
def test_an_infection_that_takes_off_is_not_said_to_die_out():
    campaign = case("field/vaccination_campaign")
    pairs = closed("S I R", "S -> I @ 20*S*I^2/N^2", SIR[1], initial={"S": 900, "I": 100})
    for model in (campaign, pairs):
        text = fadeout.derive(model).missing["equilibrium"]
        assert "first rises" in text and "dies out" not in text
    assert fadeout.derive(campaign).major_outbreak["I"] == pytest.approx(1 - 1 / 3)
    assert "dies out" in fadeout.derive(campaign.with_parameters(beta=0.1)).missing["equilibrium"]
    small = fadeout.final_size(closed("S I R", *SIR, N=40, initial={"S": 29, "I": 1, "R": 10}))
    assert small.major_outbreak == pytest.approx(1 - 1 / 1.5)


def test_what_is_assumed_is_said():
    def notes(model):
        return " ".join(fadeout.derive(model, timeout=0).notes)

    assert "importation switched off: transition 3 (S -> I) has the rate 0" in notes(
        case("field/spillover")
    )
    assert "Without them it is 1.3" in notes(case("field/absent_strain"))
    assert "R0 is for N susceptibles" in notes(closed("S I R", *SIR))
    assert "the reproduction number is 1.9" in notes(case("closed_sis"))
    assert "the equilibrium is for 1050" in notes(closed("S I", *SIS, initial={"S": "N", "I": 50}))
    plain = notes(closed("S I", *SIS, initial={"S": "N - 1", "I": 1}))
    assert plain.startswith("At these values, the next term")


@pytest.mark.parametrize("size", ["N", None])
def test_a_falling_product_is_a_power_and_a_note_has_it_as_written(size):
    def pairs(N):
        model = table("X", "-> X @ N", "2 X -> @ X*(X - 1)/(2*N)", N=N, size=size)
        return fadeout.derive(model)

    assert pairs(10)["mean_X"] == sympy.Symbol("N", positive=True)
    assert f"mean_X = {(1 + np.sqrt(401)) / 2:.6g}" in pairs(10).notes[0]
    assert "as written" not in " ".join(pairs(1000).notes)


def test_only_the_size_loses_its_one():
    rows = ("S -> I @ (b - 1)*S*I/(N - 1)", SIS[1])
    result = fadeout.derive(closed("S I", *rows, N=20, b=3, initial={"S": "N - 1", "I": 1}))
    assert result.formulas["R0"] == "(b - 1)/g"
    assert f"R0 = {2 * 20 / 19:.6g}, mean_S = 9.5" in " ".join(result.notes)


def test_no_level_is_reached_without_a_first_case():
    result = fadeout.derive(closed("S I", *SIS, initial={"S": "N"}))
    assert (
        main_values(result) == {"R0": 2} and "nobody is infected" in result.missing["equilibrium"]
    )


@pytest.mark.parametrize("timeout", [30, 0])
@pytest.mark.parametrize(
    "keys",
    [
        {"rows": (), "initial": {"S": "N - 1 - m", "A": "m", "B": 1}},
        {"rows": ("B -> A @ m*B",), "initial": {"S": "N - 1", "B": 1}},
    ],
)
def test_a_strain_that_only_a_zero_keeps_out(keys, timeout):
    rows, initial = (*STRAINS, *keys["rows"]), keys["initial"]
    model = table("S A B", *rows, infected="A B", N=1000, a=3, b=2, m=0, initial=initial)
    result = fadeout.derive(model, timeout=timeout)
    assert "only while m = 0" in " ".join(result.notes)
    found = generated(result).mean_B(N=1000, a=5, b=4, m=[0, 1])
    assert found == pytest.approx([750, 0])  # once in, A drives B out


def test_levels_where_one_has_driven_the_other_out_are_found_in_any_order():
    rows = ("-> X @ X", "-> Y @ Y", "X -> @ X*(X + 9*Y)/100", "Y -> @ Y*(Y + 900*X)/700")
    for states in ("X Y", "Y X"):
        levels = fadeout.derive(table(states, *rows), timeout=0).levels
        assert levels == [{"X": pytest.approx(100), "Y": 0}, {"X": 0, "Y": pytest.approx(700)}]


@pytest.mark.parametrize("b1", [2, 0.5])
@pytest.mark.slow_after(1)
def test_generated_functions_at_any_weak_coupling(b1):
    module, coupling = generated(case("field/weak_coupling")), np.array([0, 1e-20, 1e-12, 1e-4, 1])
    found = [f(N=1, b1=b1, b2=3, g=1, c=coupling) for f in (module.mean_I1, module.var_I1)]
    for c, mean, variance in zip(coupling, *found, strict=True):
        # Each equilibrium solves a quadratic in the other, in a form that does not cancel.
        x = y = 1.0
        for _ in range(200):
            x, y = (
                (s + r) / (2 * b) if (s := b - 1 - c * z) > 0 else 2 * c * z / (r - s)
                for b, z in ((b1, y), (3, x))
                for r in [np.sqrt((b - 1 - c * z) ** 2 + 4 * b * c * z)]
            )
        drift = np.array(
            [[b1 - 2 * b1 * x - c * y - 1, c * (1 - x)], [c * (1 - y), 2 - 6 * y - c * x]]
        )
        system = np.kron(drift, np.eye(2)) + np.kron(np.eye(2), drift)
        expected = np.linalg.solve(system, [-2 * x, 0, 0, -2 * y])[0]
        assert (mean, variance) == pytest.approx((x, expected), rel=1e-11, abs=0)


@pytest.mark.parametrize("timeout", [30, 0])
def test_a_level_that_a_trickle_of_imports_keeps_up(timeout):
    model = open_sir("S -> I @ b*S*(I + k)/N", "I -> @ I", b=0.5, k=2, initial={"S": "N"})
    module = generated(fadeout.derive(model, timeout=timeout))
    assert module.mean_I(N=1e9, mu=1, b=0.5, k=1e-9) == pytest.approx(1e-9, rel=1e-12)


def test_a_size_in_an_import_is_no_share_of_arrivals():
    model = table("I", "-> I @ N/20", "-> I @ 2*I", "I -> @ I + I^2/N", infected="I", N=900)
    assert fadeout.derive(model, timeout=0).values["R0"] == pytest.approx(2)
