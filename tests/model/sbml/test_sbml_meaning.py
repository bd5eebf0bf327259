"""SBML files mean what they say: directions, values at time 0, names and idle markup."""

import pickle
import warnings

import libsbml
import pytest

import fadeout
from support import CASES, at_values, refusal, run, table

FIELD = CASES / "field"
VALUES = {"kf": 3, "kr": 5, "K": 7, "c": 11, "p": 0.25, "N": 1000, "neg": -5, "off": 0, "V": 2}
AMOUNTS = {"A": 40, "B": 26, "E": 6, "X0": 18}


def sbml(path, jump, law, rules=(), starts=(), reversible=True, level=(3, 1), amounts=AMOUNTS):
    """A file with one reaction. Species are amounts, and X0 is on the boundary."""
    document = libsbml.SBMLDocument(*level)
    model, rules = document.createModel(), dict(rules)
    compartment = model.createCompartment()
    compartment.id, compartment.size, compartment.constant = "V", VALUES["V"], False
    for name, amount in amounts.items():
        species = model.createSpecies()
        species.id, species.compartment, species.initial_amount = name, "V", amount
        species.has_only_substance_units, species.constant = True, False
        species.boundary_condition = name == "X0" or name in rules
    for name, value in (dict.fromkeys(rules, 0) | VALUES).items():
        if name != "V" and name not in amounts:
            parameter = model.createParameter()
            parameter.id, parameter.value, parameter.constant = name, value, False
    function = model.createFunctionDefinition()
    function.id = "net"
    function.setMath(libsbml.parseL3Formula("lambda(a, x, b, y, a*x - b*y)"))
    for create, field, formulas in (
        (model.createAssignmentRule, "variable", rules),
        (model.createInitialAssignment, "symbol", dict(starts)),
    ):
        for name, formula in formulas.items():
            setattr(element := create(), field, name)
            element.setMath(libsbml.parseL3Formula(formula))
    reaction = model.createReaction()
    reaction.id, reaction.fast = "r", False
    if reversible is not None:
        reaction.reversible = reversible
    creators = (reaction.createReactant, reaction.createProduct)
    for create, side in zip(creators, jump.split("->"), strict=True):
        for name in side.replace("+", " ").split():
            reference = create()
            reference.species, reference.stoichiometry = name, 1
            reference.setConstant(True)
    reaction.createKineticLaw().setMath(libsbml.parseL3Formula(law))
    (path / "m.xml").write_text(libsbml.writeSBMLToString(document))
    return path / "m.xml"


def rates(model):
    values = dict(model.parameters)
    values |= {state: at_values(count, values) for state, count in model.initial.items()}
    return {t.event: at_values(t.rate, values) for t in model.transitions}


def loaded(path):
    """The model, and the text of its warnings."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        model = fadeout.load(path)
    return model, " ".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("jump", "law", "forward", "backward"),
    [
        ("A -> B", "V*c*(kf*A - kr*B)", 22 * 120, 22 * 130),
        ("A -> B", "(kf*A - kr*B)/V/(1 + A + B)", 120 / 134, 130 / 134),
        ("A -> B", "-(kr*B - kf*A)", 120, 130),
        ("A -> B", "-kr*B + kf*A", 120, 130),
        ("A -> B", "kf*A + (-1)*kr*B", 120, 130),
        ("A -> B", "kf*A + neg*B", 120, 130),
        ("A -> B", "(kr*B - kf*A)/neg", 24, 26),
        ("A -> B", "(p - 1)*(kr*B - kf*A)", 90, 97.5),
        ("A -> B", "kf*A - kr*B + c*E*A - B*E", 120 + 2640, 130 + 156),
        ("A -> B", "kf*A*(1 - B/(A*K))", 120, 78 / 7),
        ("A -> B", "kr*B*(A*K/B - 1)", 1400, 130),
        ("A -> B", "kf*A*(1 - exp(ln(B/A) - ln(K)))", 120, 78 / 7),
        ("A -> B", "c*net(kf, A, kr, B)/V", 660, 715),
        ("A -> B", "V*flux", 120, 130),
        ("A -> B", "outer", 1320, 1430),
        ("A -> B", "(1 - p)*kf*A - kr*B*(1 - p)", 90, 97.5),
        ("A -> B", "kf*A*(1 - B/N) - kr*B*(1 - A/N)", 120 * 0.974, 130 * 0.96),
        ("A -> B", "(1 - E/N)*(kf*A - kr*B)", 120 * 0.994, 130 * 0.994),
        ("A -> B", "B*(kf*A - kr)", 3120, 130),
        ("A -> B", "kf*A - off*B", 120, 0),
        ("A -> B", "1/(V/(kf*A - kr*B))", 60, 65),
        ("A + A -> B", "V*(kf*A*(A - 1)/2 - kr*B)", 4680, 260),
        ("A -> B + B", "kf*A - kr*B*(B - 1)", 120, 3250),
        ("A + E -> B + E", "c*E*(A - B/K)", 2640, 66 * 26 / 7),
        ("A + E -> B", "kf*A*E*(1 - B/(A*E*K))", 720, 78 / 7),
        ("X0 -> B", "E*(kf*X0 - kr*B)", 324, 780),
        ("A -> X0", "c*(A - X0)", 440, 198),
        ("-> B", "V*(kf - kr*B)", 6, 260),
        ("B -> B + B", "kf*B - kr*B^2", 78, 3380),
    ],
)
def test_a_net_rate_becomes_two_jumps(tmp_path, jump, law, forward, backward):
    rules = {"flux": "(kf*A - kr*B)/V", "outer": "c*V*flux"}
    model = fadeout.load(sbml(tmp_path, jump, law, rules))
    assert rates(model) == pytest.approx({"r": forward, "r reversed": backward}, rel=1e-13)
    assert model.transitions[1].change == tuple(-step for step in model.transitions[0].change)
    fadeout.convert(model, tmp_path / "m.toml")
    assert fadeout.load(tmp_path / "m.toml").transitions == model.transitions


@pytest.mark.parametrize(
    ("jump", "law", "rate"),
    [
        ("-> A", "N*(1 - p)", 750),
        ("-> A", "N - N*p", 750),
        ("A -> B", "(1 - p)*kf*A*B", 2340),
        ("-> B", "kf*B*(N - B)", 78 * 974),
        ("-> B", "kf*E*(N - B)", 18 * 974),
        ("-> B", "kf*(N - B)", 3 * 974),
        ("-> B", "(kf*B + c)*(N - B)", 89 * 974),
        ("B -> B + B", "kf*B*(1 - B/N)", 78 * 0.974),
        ("A -> B", "kf*A*(1 - B/N)", 120 * 0.974),
        ("A -> B", "kf*B*(N - B - E)", 78 * 968),
        ("A + A -> B", "kf*A*(A - 1)", 4680),
        ("A -> B", "(A - B)^3", 14**3),
        ("A -> B", "kf*ln(A/B)", 1.29234874828),
    ],
)
def test_other_differences_stay_whole_and_get_a_warning(tmp_path, jump, law, rate):
    model, said = loaded(sbml(tmp_path, jump, law))
    assert rates(model) == pytest.approx({"r": rate})
    assert 'reaction "r": the law could not be split' in said
    assert rates(fadeout.load(sbml(tmp_path, jump, law, reversible=False))) == rates(model)


def test_splits_that_are_in_doubt_get_a_warning(tmp_path):
    model, said = loaded(sbml(tmp_path, "-> B", "V*(kf*B*(N - B) - kr*B)"))
    assert rates(model) == {"r": 156 * 974, "r reversed": 260}
    assert "one jump could have the same law" in said
    model, said = loaded(sbml(tmp_path, "A -> B", "A - B", reversible=None, level=(2, 4)))
    assert rates(model) == {"r": 40, "r reversed": 26}
    assert "reversible by default" in said
    model, said = loaded(sbml(tmp_path, "A -> B", "A - B", reversible=False))
    assert rates(model) == {"r": 14}
    assert "marked irreversible" in said


def test_a_species_with_a_rule_is_an_amount_if_it_reacts(tmp_path):
    model = fadeout.load(sbml(tmp_path, "A -> B", "B*(kf*A - kr)", {"A": "N - B"}))
    assert rates(model) == {"r": 78 * 974, "r reversed": 130}
    model = fadeout.load(sbml(tmp_path, "A -> B", "E", {"E": "kf*A - kr*B"}))
    assert rates(model) == {"r": 120, "r reversed": 130}


def test_a_law_that_only_runs_backward(tmp_path):
    assert rates(fadeout.load(sbml(tmp_path, "A -> B", "neg*B"))) == {"r reversed": 130}


@pytest.mark.parametrize(
    ("name", "result", "value"),
    [
        ("reversible_product", "var_A", 250),
        ("reversible_quotient", "var_A", 1100),
        ("varying_compartment", "mean_A", 200**0.5),
    ],
)
def test_field_models(name, result, value):
    assert fadeout.derive(FIELD / f"{name}.xml").values[result] == pytest.approx(value, rel=1e-7)


def test_a_share_under_the_default_of_level_2_is_no_second_direction():
    outcome = run("derive", FIELD / "default_reversible.xml", "--json")
    assert outcome.json()["values"]["var_S"] == pytest.approx(500)
    assert 'reaction "birth"' in outcome.err


def test_values_at_time_0():
    # beta is 3/[S] at time 0, so an infective causes 3 cases in unit time.
    assert rates(fadeout.load(FIELD / "nested_initial.xml")) == pytest.approx(
        {"inf": 30, "rec": 10}
    )
    found = fadeout.derive(fadeout.load(FIELD / "nested_initial.xml", infected=["I"]))
    assert found.values["R0"] == pytest.approx(3.0303, rel=0.011)


def test_a_compartment_that_can_empty():
    with pytest.warns(fadeout.ModelWarning, match="its size can fall to 0"):
        model = fadeout.load(FIELD / "varying_compartment_parameter.xml")
    assert rates(model) == {"b": 5, "d": 100, "e": 5}
    # About 15 of the runs lose their last A while some B are left. A ends as Poisson with mean 5.
    runs = fadeout.simulate(model, until=12, runs=4000, points=2)
    assert runs.mean["A"][-1] == pytest.approx(5, abs=4 * (5 / 4000) ** 0.5)


def test_brackets_survive(tmp_path):
    law = "A/(kf/kr)/(c*p) + (-A)^2 + 2^((1/2)^2) - (B - (E - 1e-3)) + (A^2)^p + 1/2e2"
    expected = 40 / 0.6 / 2.75 + 1600 + 2**0.5**2 - (26 - 5.999) + 1600**0.25 + 0.005
    model = fadeout.load(sbml(tmp_path, "A ->", law, reversible=False))
    assert rates(model) == pytest.approx({"r": expected}, rel=1e-13)


def test_rules_that_repeat_each_other_are_stopped(tmp_path):
    rules = {f"q{n}": f"q{n + 1}/(1 + q{n + 1})" for n in range(40)} | {"q40": "A"}
    assert "characters long" in refusal("convert", sbml(tmp_path, "A ->", "A", rules, {"B": "q0"}))
    path = sbml(tmp_path, "A ->", "A", {"q": "B"}, {"B": "q"})
    assert "depends on itself" in refusal("convert", path)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("arrow_in_name", {"d": 100}),
        ("faulty_layout", {"infection": 180, "recovery": 100}),
        ("clashing_names", {"d": 100}),
    ],
)
def test_files_that_are_unusual_but_clear(name, expected):
    assert rates(fadeout.load(FIELD / f"{name}.xml")) == pytest.approx(expected)


def test_idle_markup_is_ignored_and_lines_keep_their_numbers(tmp_path):
    path = sbml(tmp_path, "A -> B", "kf*A")
    layout = "http://www.sbml.org/sbml/level3/version1/layout/version1"
    text = (
        path.read_text()
        .replace("<sbml ", f'<sbml xmlns:d="{layout}" ')
        .replace(
            "<model>", '<model sboTerm="x" metaid="1 2"><notes><!-- <!DOCTYPE -->\n<q:b/></notes>'
        )
        .replace("</model>", '<d:listOfLayouts><d:layout d:bad="1"/></d:listOfLayouts></model>')
    )
    path.write_text(text)
    assert rates(fadeout.load(path)) == {"r": 120}
    path.write_text(text.replace("<listOfReactants>", "<listOfReactants><oops/>"))
    line = text[: text.index("<listOfReactants>")].count("\n") + 1
    assert f"line {line}: not valid SBML" in refusal("convert", path)


def test_infinity_is_not_a_name(tmp_path):
    path = sbml(tmp_path, "A ->", "A/INF", amounts=AMOUNTS | {"inf": 3})
    assert 'reaction "r": a formula has <infinity/>' in refusal("convert", path)


def test_renamed_identifiers_are_found(tmp_path):
    path = sbml(tmp_path, "_I -> x_I", "_N*_I", amounts={"_I": 200, "x_I": 0, "_N": 3})
    path.write_text(
        path.read_text()
        .replace('"_N" compartment="V"', '"_M" compartment="V"')
        .replace('"K"', '"_N"')
    )
    model = fadeout.load(path, infected=["_I"], size="_N")
    model = pickle.loads(pickle.dumps(model)).with_parameters({"_N": 2})
    assert (model.infected, model.size, rates(model)) == (("x_I_",), "x_N", {"r": 400})
    assert fadeout.final_size(model).marginal("_I")[0].tolist() == [0]


def test_pairs_whose_names_clash_get_their_own():
    rows = (
        "-> A + B_C @ 2",
        "-> A_B + C @ 6",
        *(f"{x} -> @ {x}" for x in ["A", "B_C", "A_B", "C"]),
    )
    values = fadeout.derive(table("A B_C A_B C", *rows)).values
    # Pairs born together at rate b, and dying apart at rate 1, have covariance b/2.
    assert (values["cov_A_and_B_C"], values["cov_A_B_and_C"], values["cov_A_C"]) == (1, 3, 0)
    assert "cov_A_B_C" not in values
