"""Lists in CSV files: decimal marks, thousands separators, titles and age bands."""

import json

import pytest

import fadeout
from fadeout._model.csv_files.reader import sheet_of
from support import CASES, case, refusal, run

BANDS = ["0-4", "5-9", "10+"]


def with_list(tmp_path, data, index=3):
    text = (CASES / "field/csv_thousands.toml").read_text().replace("csv_thousands", "n")
    (tmp_path / "m.toml").write_text(text.replace("i = 3", f"i = {json.dumps(index)}"))
    (tmp_path / "n.csv").write_text(data, encoding="utf-8")
    return tmp_path / "m.toml"


def numbers(path):
    return [float(value) for value in fadeout.load(path).parameters.values()]


def test_a_headed_column_with_decimal_commas():
    values = run("derive", CASES / "field/csv_decimal_comma.toml", "--json").json()["values"]
    assert [values[f"mean_I_{at}"] for at in (1, 2, 3)] == pytest.approx([0.4, 0.85, 1.2])


def test_a_headed_column_that_may_have_thousands_is_refused():
    assert '"12,500" may have a decimal mark or a thousands' in refusal(
        "derive", CASES / "field/csv_thousands.toml"
    )


def test_intervals_are_put_in_the_order_of_the_index():
    assert list(case("field/csv_age_order").parameters.values()) == [100, 200, 300]


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        ("n\n0,4\n1\n2,5", [0.4, 1, 2.5]),
        ("n,\n0,4,\n0,85,\n1,2,", [0.4, 0.85, 1.2]),
        ("sep=,\nn\n0,4\n0,85\n1,2", [0.4, 0.85, 1.2]),
        ("n\n1,05\n2,5\n3,5", [1.05, 2.5, 3.5]),
        ("n\n0,4E-3\n0,5\n1", [0.0004, 0.5, 1]),
        ("n\n12,500\n1,048,250\n300", [12500, 1048250, 300]),
        ("n\n1.234,5\n12.500\n3", [1234.5, 12500, 3]),
        ('n\n"1,234.5"\n"12,500"\n3', [1234.5, 12500, 3]),
        ("n\n12 500\n48 250\n30 050", [12500, 48250, 30050]),
        ("n\n12\u202f500\n48'250\n30", [12500, 48250, 30]),
        ("Table 1\n\npopulation size\n1\n2\n3", [1, 2, 3]),
        ("# Exported: today\n# By: us\n,n\n0,4\n1,5\n2,6", [4, 5, 6]),
        ("A title\nn\n0,4\n0,8\n1,2", [0.4, 0.8, 1.2]),
        ('"x"\n"1",5\n"2",7\n"3",9', [5, 7, 9]),
        ("x\n1,0.5\n2,7\n3,0.9", [0.5, 7, 0.9]),
    ],
)
def test_columns(tmp_path, data, expected):
    assert numbers(with_list(tmp_path, data)) == expected


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("n\n1,5\n2,7\n3,9", "one number, or a label and a number"),
        ("n\n0,100\n18,200\n65,300", "one number, or a label and a number"),
        ("n\n0, 4\n0, 85\n1, 2", "neither one number"),
        ("n\n12.500\n48.250\n30.100", "thousands"),
        ("n\nabout 0.4\n1\n2", "line 2"),
        ("age,n\n0-4,NaN\n5-9,1\n10+,2", '"NaN" is not a number'),
        ("0,4\n0,85\n1,2", "put one word above it"),
        ("Population, 2020\nage,n\na,1\nb,2\nc,3", "title"),
        ("age,n\n5-Sep,2\n[0,5),1\n10+,3", '"[0,5)" stands in the place of "5-9"'),
        pytest.param("1,2\n" * 1_100_000, "limit of 2,000", id="4.4 MB"),
    ],
)
def test_columns_that_are_refused(tmp_path, data, cause):
    assert cause in refusal("derive", with_list(tmp_path, data, BANDS))


@pytest.mark.parametrize(
    "labels",
    [
        ("[0,5)", "[5,10)", "[10,Inf)"),
        ('"[0,4]"', '"(4,9]"', '"(9,Inf]"'),
        ("0 to 4", "5 to 9", "10 and over"),
        ("<5", "5–9", "≥10"),
        ("under 5 years", "Age 05-09", "over 9"),
        ("0-5", "5-10", "10+"),
        ("X0.4", "X5.9", "X10."),
        ("0", "5", "10"),
    ],
)
def test_age_bands_match_however_they_are_spelt(tmp_path, labels):
    first, second, third = labels
    data = f"Population,\n,n\n{third},3\n{first},1\n{second},2\n"
    assert numbers(with_list(tmp_path, data, BANDS)) == [1, 2, 3]
    typed = [label.strip('"') for label in labels]
    assert numbers(with_list(tmp_path, "age,n\n10+,3\n0-4,1\n5-9,2", typed)) == [1, 2, 3]


@pytest.mark.parametrize(
    ("data", "doubt", "expected"),
    [
        ("age,n\nyoung,3\nold,1\nolder,2", "match no index", [3, 1, 2]),
        ("age,n\n0-17,3\n18-64,1\n65+,2", "match no index", [3, 1, 2]),
        ("age,n\n10-14,3\n0-4,1\n5-9,2", "ends at another age", [1, 2, 3]),
        ("n\n12,5\n48,25\n30,1", "not as a label and a number", [12.5, 48.25, 30.1]),
    ],
)
def test_what_is_assumed_gets_a_warning(tmp_path, data, doubt, expected):
    with pytest.warns(fadeout.ModelWarning, match=doubt):
        assert numbers(with_list(tmp_path, data, BANDS)) == expected


@pytest.mark.parametrize("count", ["2000000", "2,000,000", "2e6", "9" * 20, "b", "(b*b)"])
def test_a_multiplicity_over_the_limit_names_it(count):
    rows = [{"jump": f"-> {count} X", "rate": "1"}]
    with pytest.raises(fadeout.InputError, match="1,000,000 at once"):
        fadeout.Model(states=["X"], transitions=rows, parameters={"b": 10**15})


def test_one_quoted_decimal_comma_settles_the_others():
    sheet = sheet_of('age,p\nyoung,"0,125"\nold,"1,250"\n', [])
    assert list(map(float, sheet.numbers)) == [0.125, 1.25]


def test_numbers_as_labels_under_a_heading_get_their_own_advice():
    assert "empty the cell above" in sheet_of("age,p\n0,100\n5,200\n15,300\n", []).advice
