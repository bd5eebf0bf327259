import os
import pickle

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import fadeout
from fadeout._api.model import model_of
from fadeout._files import write_whole
from fadeout._model.expressions import parse, symbol
from fadeout._model.reading.tomlfile import read_toml
from support import AWKWARD_TITLE, CASES, case, refusal, run, table

SIR = (CASES / "sir.toml").read_text()
NAMES = {name: symbol(name) for name in ("a", "b", "S", "I", "E", "pi", "lambda", "exp")}
a, b = NAMES["a"], NAMES["b"]


def essence(model):
    rows = [(t.change, t.rate) for t in model.transitions]
    return model.states, rows, dict(model.parameters), model.size, model.infected, model.initial


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0.1 + 0.2", sympy.Rational(3, 10)),
        ("1e-3*a", a / 1000),
        ("-a^2", -(a**2)),
        ("2^3^2", 512),
        ("a**-1/b", 1 / (a * b)),
        ("a - b - 1", a - b - 1),
        ("a/b/2", a / (2 * b)),
        ("a² × b − 1", a**2 * b - 1),
        ("min(a, b, 3) + sqrt(exp(log(a)))", sympy.Min(a, b, 3) + sympy.sqrt(a)),
        ("I*E*pi*lambda*exp", sympy.Mul(*(NAMES[n] for n in ("I", "E", "pi", "lambda", "exp")))),
    ],
)
def test_expressions(text, value):
    assert parse(text, NAMES) == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a S I", 'a "\\*" is needed between "a" and "S"'),
        ("2a", '"\\*" is needed'),
        ("a(b + 1)", '"\\*" is needed'),
        ("9^9^9", "exponent is over the limit"),
        ("((9^99)^99)^99", "too large"),
        ("((a^99)^99)^99", "too large"),
        ("exp(exp(exp(9)))", "too large"),
        ("exp(1e9*log(9))", "exponent"),
        ("12^0.123456789012345", "too many digits"),
        ("1e999999999", "outside the range"),
        ("(" * 500 + "a" + ")" * 500, "nested"),
        ("a/(b - b)", "divides by zero"),
        ("sqrt(-a)", "negative"),
        ("(-8)^(1/3)", "not real"),
        ("tan(a)", 'unknown function "tan"'),
        ("__import__('os')", "unexpected"),
        ("a.b", "unexpected"),
        ("0,5*a", "without commas"),
        ("(a", "missing"),
        ("", "empty"),
    ],
)
def test_bad_expressions(text, cause):
    with pytest.raises(fadeout.InputError, match=cause):
        parse(text, NAMES)


TOKENS = [*"ab0129+-*/^(),. ", "**", "exp(", "log(", "sqrt(", "min(", "max(", "1e300", "0.5", "²"]
FORMULAS = st.recursive(
    st.sampled_from(["a", "b", "0", "1", "-1", "2", "0.5", "99", "1e300", "1e-300"]),
    lambda inner: (
        st.builds("({}){}({})".format, inner, st.sampled_from("+-*/^"), inner)
        | st.builds("{}({})".format, st.sampled_from(["exp", "log", "sqrt"]), inner)
        | st.builds("{}({}, {})".format, st.sampled_from(["min", "max"]), inner, inner)
    ),
    max_leaves=8,
)


@settings(max_examples=1500)
@given(st.text() | st.lists(st.sampled_from(TOKENS), max_size=25).map("".join) | FORMULAS)
@pytest.mark.slow
def test_the_parser_raises_only_its_own_error(text):
    try:
        value = parse(text, NAMES)
    except fadeout.InputError as error:
        assert "\n" not in str(error)
    else:
        assert not value.has(sympy.I, sympy.nan, sympy.zoo)


@settings(max_examples=400)
@given(
    st.integers(0, len(SIR)),
    st.integers(0, 12),
    st.text(max_size=4) | st.sampled_from(['"', "[", "{}", "=", "1", "\n", "true"]),
)
def test_a_damaged_file_raises_only_our_error(at, length, insert):
    try:
        model = read_toml(SIR[:at] + insert + SIR[at + length :], "m.toml")
    except fadeout.InputError as error:
        assert str(error).startswith("m.toml")
    else:
        assert model.states


@pytest.mark.parametrize(
    "data",
    [
        SIR.encode("utf-8-sig"),
        SIR.encode("utf-16"),
        SIR.encode("utf-16-le"),
        SIR.encode("utf-16-be"),
        SIR.encode("utf-32"),
        SIR.replace("\n", "\r\n").encode(),
        SIR.replace("\n", "\r").encode(),
        SIR.replace("->", "→").encode(),
        SIR.replace("->", "−>").replace("*", "·").encode(),
        SIR.replace(" = ", "\u00a0=\u00a0").encode(),
        SIR.replace("10000", '"10000"').replace("mu = 1", 'mu = "70/70"').encode(),
        SIR.replace("10000", "1e4").encode(),
    ],
    ids=range(12),
)
def test_files_as_people_save_them(tmp_path, data):
    (tmp_path / "m.toml").write_bytes(data)
    assert essence(fadeout.load(tmp_path / "m.toml")) == essence(case("sir"))


def test_the_micro_sign_is_mu():
    model = read_toml(SIR.replace("mu = 1", "\u00b5 = 1").replace("mu", "\u03bc"), "m")
    assert model_of(model).with_parameters({"\u00b5": 2}).parameters["\u03bc"] == 2


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("beta*S", "bta*S", 'm.toml, transition 3: unknown name "bta"; did you mean "beta"?'),
        ("infected", "infectd", 'unknown key "infectd"; did you mean "infected"?'),
        ('rate = "mu*S"', 'rat = "mu*S"', 'transition 2: unknown key "rat"'),
        ("S -> I", "S to I", 'transition 3: the jump "S to I" needs one arrow'),
        ("S -> I", "S -> J", 'transition 3: unknown state "J"'),
        ("S -> I", "S <-> I", "give each direction a row"),
        ("S -> I", "S -> S", "changes no state"),
        ("S -> I", "1.5 S -> I", "whole numbers"),
        ("beta*S*I", "beta S I", 'a "*" is needed between "beta" and "S"'),
        ("mu = 1", "mu = 1/70", "line 17: a value that is not a plain number needs quotes"),
        ("mu = 1", "mu = 0,5", "without commas"),
        ("mu = 1", "mu = -1", "parameter mu: the value -1 is negative"),
        ("mu = 1", "mu = nan", "not a finite number"),
        ("mu = 1", "mu = true", "expected a number"),
        ("mu = 1", 'mu = "2*alpha"', "belongs under [definitions]"),
        ("mu = 1", "mu = 1\nmu = 2", "given twice"),
        ("mu = 1", "mu = 1\nS = 2", '"S" is already a state'),
        ('"mu*N"', "“mu*N”", "curly quotes"),
        ("R0*alpha", "beta*alpha", "a circle: beta uses beta"),
        ('size = "N"', 'size = "S"', "the size must be a parameter"),
        ('["S", "I"]', '["S", "I", "a-b"]', "is not a name"),
        ("[definitions]", '[observables]\nP = "S*I"\n[definitions]', "linear combination"),
        ("[definitions]", '[initial]\nI = "S"\n[definitions]', "but not states"),
        ("[definitions]", "[initial]\nI = -1\n[definitions]", "must be 0 or more"),
        (
            "[definitions]",
            "[definitions]\n"
            + "".join(f'd{k + 1} = "d{k}*(1 + d{k})"\n' for k in range(40))
            + 'd0 = "mu"',
            "too large",
        ),
    ],
    ids=lambda value: value[:20],
)
def test_bad_files_get_one_message(tmp_path, old, new, message):
    (tmp_path / "m.toml").write_text(SIR.replace(old, new), encoding="utf-8")
    assert message in refusal("derive", tmp_path / "m.toml")


def test_unreadable_files(tmp_path):
    assert "nope.toml: no such file" in refusal("derive", "nope.toml")
    assert 'did you mean "two_type"' in refusal("derive", "twotype")
    assert "cannot read" in refusal("derive", tmp_path)
    (tmp_path / "m.toml").write_bytes(SIR.replace("SIR", "Nåsell").encode("cp1252"))
    assert "line 1: the byte 0xe5 is not UTF-8" in refusal("derive", tmp_path / "m.toml")
    (tmp_path / "m.toml").write_bytes(b"#" * 6_000_000)
    assert "over the limit" in refusal("derive", tmp_path / "m.toml")
    with pytest.raises(fadeout.InputError, match="between 1 and 200 states"):
        table(" ".join(f"X{k}" for k in range(201)), "-> X0 @ 1")


def test_bad_settings():
    assert 'unknown parameter "r0"; did you mean "R0"?' in refusal("derive", "sir", "--set", "r0=2")
    assert "is a definition" in refusal("derive", "sir", "--set", "beta=2")
    assert "expected something like" in refusal("derive", "sir", "--set", "R0")


@pytest.mark.parametrize("path", sorted(CASES.glob("*.toml")), ids=lambda path: path.stem)
def test_stored_files_open_and_survive_conversion(path):
    model = fadeout.load(path)._replace(name=AWKWARD_TITLE)
    for copy in (read_toml(fadeout.convert(model), "copy"), pickle.loads(pickle.dumps(model))):
        assert (essence(copy), copy.name) == (essence(model), AWKWARD_TITLE)


def test_jumps_and_immutability():
    model = case("pairs")
    assert [t.change for t in model.transitions] == [(1,), (-2,), (-1,)]
    with pytest.raises(AttributeError):
        model.states = ("Y",)


def test_bundled_models_print_as_files():
    for name in fadeout.models():
        assert name in run("models").out
        assert essence(read_toml(run("models", name).out, name)) == essence(fadeout.load(name))


def test_a_failed_write_leaves_the_old_file(tmp_path):
    def pieces():
        yield "half"
        raise KeyboardInterrupt

    write_whole(tmp_path / "out", "old")
    with pytest.raises(KeyboardInterrupt):
        write_whole(tmp_path / "out", pieces())
    assert (os.listdir(tmp_path), (tmp_path / "out").read_text()) == (["out"], "old")
    assert "does not exist" in refusal("convert", "sir", "-o", tmp_path / "no" / "m.toml")


def test_an_empty_file_is_called_empty(tmp_path):
    (tmp_path / "model.xml").write_text("\n")
    with pytest.raises(fadeout.InputError, match="the file is empty"):
        fadeout.load(tmp_path / "model.xml")
