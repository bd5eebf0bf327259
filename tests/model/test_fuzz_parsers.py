"""Any text gives a model or an InputError, soon; and what is printed reads back."""

import csv
import io
import math
import warnings
from contextlib import suppress
from datetime import timedelta
from decimal import Decimal

import pytest
import sympy
from hypothesis import given, reject, settings
from hypothesis import strategies as st

import fadeout
from fadeout._algebra.evaluate import evaluate, mp
from fadeout._algebra.functions import TIME
from fadeout._algebra.text import as_text
from fadeout._model.csv_files.reader import sheet_of
from fadeout._model.expressions import BUILT_IN, FUNCTIONS, MAX_DIGITS, MAX_EXPONENT, parse, symbol
from fadeout._model.reading.labels import labelled
from hunting import HUNT, IS_SEEDED

HANG = timedelta(seconds=10)  # an example takes milliseconds, also on a shared core
SAME = mp.mpf("1e-30")  # of the 60 digits, the rest may go to cancellation

NAMES = BUILT_IN | {name: symbol(name) for name in ("a", "b", "X")}
POINT = {TIME: sympy.Rational(37, 11)} | {
    symbol(name): sympy.Rational(top, 13) for name, top in (("a", 5), ("b", 29), ("X", 97))
}
NUMBERS = ["0", "1", "2", "3", "0.5", "7.25", "1e-3", "200", "1e15", "1e300", "1e-300"]
BANDS = ["0-4", "5-9", "10+"]


def soup(*words):
    """Text made of `words` in any order, with some of any other kind."""
    word = st.sampled_from(words)
    return st.lists(st.one_of(word, word, word, st.text(max_size=2)), max_size=14).map("".join)


def filled(template, *parts):
    return st.builds(template.format, *parts)


def compound(parts):
    of_one = st.sampled_from(sorted(FUNCTIONS.keys() - {"min", "max", "mod"}))
    return st.one_of(
        filled("({} {} {})", parts, st.sampled_from("+-*/^"), parts),
        filled("{} {} {}", parts, st.sampled_from("+-*/^"), parts),
        filled("-{}", parts),
        filled("{}({})", of_one, parts),
        filled("{}({}, {})", st.sampled_from(["min", "max", "mod"]), parts, parts),
    )


def compound_whole(parts):
    signs = st.sampled_from(["+", "-", "*", "%", "<", "==", "!=", ">=", "and", "or"])
    return st.one_of(
        filled("({} {} {})", parts, signs, parts),
        filled("{}({}, {})", st.sampled_from(["min", "max", "mod", "abs"]), parts, parts),
        filled("-{}", parts),
    )


formulas = st.recursive(st.sampled_from([*NAMES, *NUMBERS]), compound, max_leaves=8)
expressions = formulas | soup(*NAMES, *NUMBERS, *FUNCTIONS, *"+-*/^(), .e²×", "**")
WHOLES = ["i", "j", "K", "a", "0", "1", "2", "9" * 12, "child", "'adult'", "'", "²", "٣"]
wholes = st.recursive(st.sampled_from(WHOLES), compound_whole, max_leaves=5)
subscripts = wholes | soup(*WHOLES, *"+-*%()[], <=", "sum(", "mod(", "X[", " and ")
jumps = soup(
    "X", "Y", "K", "a", "(K + 1)", "->", " -> ", "→", "<-", "2", "0", "9" * 9, "1e9", *"+* ,∅"
)
sheets = soup(
    *BANDS,
    "[0,5)",
    "a",
    "n",
    "NA",
    "sep=",
    "1",
    "0,5",
    "1.5",
    "12,500",
    "1e999",
    *',,;\t |"\n\n\n#',
)


def opens_or_is_refused(**keys):
    with warnings.catch_warnings(action="ignore", category=fadeout.ModelWarning):
        try:
            model = fadeout.Model(**keys)
        except fadeout.InputError as error:
            assert str(error) and "\n" not in str(error)
        else:
            assert all(any(row.change) for row in model.transitions)


def an_expression_opens_or_is_refused(text, place):
    texts = dict.fromkeys(["rate", "definition", "observable", "initial", "value"], "1")
    texts |= {"observable": "X", "period": None, place: text}
    opens_or_is_refused(
        states=["X"],
        transitions=[{"jump": "-> X", "rate": texts["rate"]}, {"jump": "X ->", "rate": "d*X"}],
        parameters={"a": "5/13", "b": 0, "c": texts["value"]},
        definitions={"d": texts["definition"]},
        observables={"Y": texts["observable"]},
        initial={"X": texts["initial"]},
        period=texts["period"] or (1 if place == "definition" else None),
    )


@pytest.mark.parametrize("text", ["t ^ 1e-300 ^ 2", "2 ^ 1e-300 ^ 2", "(3*a) ^ (1e-200*1e-200)"])
def test_an_exponent_below_the_range_of_floats(text):
    an_expression_opens_or_is_refused(text, "rate")


def a_subscript_opens_or_is_refused(text, place):
    texts = {"index": "K", "state": "i", "jump": "i", "rate": "j", "sum": "1", "where": "1"}
    texts |= {"count": "1", place: text}
    row = {
        "jump": f"-> ({texts['count']}) X[{texts['jump']}]",
        "rate": f"sum(j, n[{texts['rate']}], {texts['sum']})",
        "where": texts["where"],
    }
    opens_or_is_refused(
        indices={"i": ["child", "adult"], "j": texts["index"]},
        states=[f"X[{texts['state']}]"],
        transitions=[row],
        parameters={"K": 2, "a": 0.5, "n": [1, 2]},
    )


def a_jump_opens_or_is_refused(text):
    rows = [{"jump": text, "rate": "1"}]
    opens_or_is_refused(states=["X", "Y"], transitions=rows, parameters={"K": 2, "a": 0.5})


def a_sheet_is_read_or_refused(text):
    with suppress(fadeout.InputError):
        numbers = sheet_of(text.replace("\r", "\n"), [labelled(BANDS, {})]).numbers
        rows = numbers if isinstance(numbers[0], list) else [numbers]
        assert len({len(row) for row in rows}) == 1
        assert all(number.is_finite() for row in rows for number in row)


def is_beyond_the_limits(expr):
    """Powers of powers, and products of numbers, can be larger than any that may be typed."""
    terms = (term for power in expr.atoms(sympy.Pow) for term in sympy.Add.make_args(power.exp))
    return any(term.is_number and abs(evaluate(term, {})) > MAX_EXPONENT for term in terms) or any(
        max(abs(number.p), number.q) > 10**MAX_DIGITS for number in expr.atoms(sympy.Rational)
    )


def a_printed_expression_has_its_value(text):
    try:
        expr = parse(text, NAMES)
    except fadeout.InputError:
        reject()
    value = evaluate(expr, POINT)
    if not math.isfinite(float(value)):
        reject()
    if is_beyond_the_limits(expr):
        reject()
    again = evaluate(parse(as_text(expr), NAMES), POINT)
    assert abs(again - value) <= SAME * max(abs(value), 1)


def a_saved_table_has_its_numbers(hundredths, width, order, separator, mark, title):
    """As a spreadsheet would save it, with the bands in any order."""
    numbers = [[Decimal(hundredths[3 * row + at]) / 100 for at in range(3)] for row in range(3)]
    columns = order if width == 3 else [0]
    saved = io.StringIO()
    writer = csv.writer(saved, delimiter=separator, lineterminator="\n")
    writer.writerows([["Contacts by age"], []] if title else [])
    writer.writerow(["age", *(BANDS[at] for at in columns)])
    for row in reversed(order):
        writer.writerow([BANDS[row], *(str(numbers[row][at]).replace(".", mark) for at in columns)])
    sheet = sheet_of(saved.getvalue(), [labelled(BANDS, {})])
    assert sheet.numbers == (numbers if width == 3 else [row[0] for row in numbers])
    assert not sheet.doubts


PLACES = ["rate", "definition", "observable", "initial", "value", "period"]
SUBSCRIPTED = ["index", "state", "jump", "rate", "sum", "where", "count"]
PROPERTIES = {
    an_expression_opens_or_is_refused: (expressions, st.sampled_from(PLACES)),
    a_subscript_opens_or_is_refused: (subscripts, st.sampled_from(SUBSCRIPTED)),
    a_jump_opens_or_is_refused: (jumps | filled("{} -> {}", jumps, jumps),),
    a_sheet_is_read_or_refused: (sheets,),
    a_printed_expression_has_its_value: (formulas,),
    a_saved_table_has_its_numbers: (
        st.lists(st.integers(0, 10**7), min_size=9, max_size=9),
        st.sampled_from([1, 3]),
        st.permutations(range(3)),
        st.sampled_from(",;\t|"),
        st.sampled_from(".,"),
        st.booleans(),
    ),
}
each_property = pytest.mark.parametrize("holds", PROPERTIES, ids=lambda holds: holds.__name__)


def search(holds, **options):
    @settings(deadline=HANG, **options)
    @given(st.tuples(*PROPERTIES[holds]))
    def tried(drawn):
        holds(*drawn)

    tried()


@each_property
def test_seeded(holds):
    search(holds, max_examples=40)


@pytest.mark.slow
@each_property
def test_hunt(holds):
    search(holds, max_examples=math.ceil(400 * HUNT), derandomize=IS_SEEDED)
