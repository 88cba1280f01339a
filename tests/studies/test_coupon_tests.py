import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from puck_pf import InputError, read_tests

CLEAN = """Coupon,"Max. Stress, MPa","Min. Stress, MPa",R-value,Cycles,Runout
a,60.5,,static,1,
b,,-180,static,1,
ç,40.5,4.05,0.1,12500,
d,-12,-120,10,2000000,Runout
"""
EXPECTED = [
    (60.5, None, False),
    (-180, None, False),
    (40.5, 0.1, 12500, False),
    (-120, 0.1, 2e6, True),
]


def content(path, **options):
    tests = read_tests(path, **options)
    return [(t.level, t.r, t.runout) for t in tests.strengths] + [t[2:] for t in tests.lives]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        "Série 3; 2021\n\nid;Smax;Smin;R;N\na;60,5;;;1\n;;;;\nb;;-180;;1\n"
        "c;40,5;4,05;0,1;12.500\nd;-12;-120;10;>2.000.000\n",
        "stress\tR\tcycles to failure\tcomment\nMPa\t-\t-\n60.5\t*\t1\n-180\tstatic\n"
        "40.5\t0.1\t12,500\n-120\t10\t2E+06\trun-out at grip\n",
    ],
)
def test_tables_as_people_save_them(tmp_path, text, encoding):
    (tmp_path / "t.csv").write_text(text.replace("\n", "\r\n"), encoding, newline="")
    assert content(tmp_path / "t.csv") == EXPECTED


def test_a_workbook_with_named_columns(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes only"])
    sheet = book.create_sheet("Data")
    rows = [["Spannung", "R", "Lastspiele", "Durchläufer"], [60.5, None, 1], [-180, None, 1],
            [40.5, 0.1, 12500, False], [-120, 10, 2e6, True]]  # fmt: skip
    for row in rows:
        sheet.append(row)
    book.save(tmp_path / "t.xlsx")
    with pytest.raises(InputError, match="--column"):
        read_tests(tmp_path / "t.xlsx")
    names = {"stress": "spannung", "cycles": "Lastspiele", "runout": "Durchläufer"}
    assert content(tmp_path / "t.xlsx", columns=names) == EXPECTED


def test_a_unit_inside_a_named_column_is_converted_too(tmp_path):
    (tmp_path / "t.csv").write_text("Stress (ksi) gross,R,cycles\n10,0.1,900\n")
    (test,) = read_tests(tmp_path / "t.csv", {"stress": "Stress (ksi) gross"}).lives
    assert test.level == pytest.approx(68.95, abs=0.01)


def test_other_units_are_converted_and_twins_are_told(tmp_path):
    (tmp_path / "t.csv").write_text("Max stress (ksi),Cycles\n10,12345\n9,12345\n")
    tests = read_tests(tmp_path / "t.csv", R=0.1)
    assert tests.lives[0].level == pytest.approx(68.95, abs=0.01)
    assert ["MPa" in tests.notes[0], "Lines 2 and 3" in tests.notes[1]] == [True, True]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("12500", "about 12500", "line 4.*not a number"),
        ("12500", "", "line 4.*no number of cycles"),
        ("12500", "-5", "line 4"),
        ("0.1,", "0.5,", "line 4.*contradicts"),
        ("4.05,0.1", ",", "line 4.*neither R"),
        ("-12,-120", "-120,", "line 5.*either extreme"),
        ("0,Runout", "0,maybe", "line 5.*'maybe'"),
        ("d,-12", "Mean,-12", "line 5 is a 'Mean'"),
        ("Cycles,", "Cycles (millions),", "no header"),
        ("Cycles,", "Cycles (log10),", "no header"),
        ('Max. Stress, MPa","Min. Stress, MPa', 'Max stress (%)","Min (%)', "no header"),
        ("Runout\na", "Runout\n,,,,millions\na", "'Cycles millions'"),
        ("12500", "0.0125", "line 4.*whole counts"),
        ("12500", "0", "line 4.*whole counts"),
        ("0.1,12500", "static,12500", "line 4.*marked static"),
        ("Runout\na", "Failed\na", "line 4.*is empty"),
        ("Coupon", "N", "'N' and 'Cycles'"),
    ],
)
def test_no_row_is_dropped_or_guessed(tmp_path, old, new, words):
    (tmp_path / "t.csv").write_text(CLEAN.replace(old, new))
    with pytest.raises(InputError, match=words):
        read_tests(tmp_path / "t.csv")


@pytest.mark.parametrize(
    ("column", "failure", "runout"),
    [
        ("Failed", "yes", "no"),
        ("Failure", "at grip", "none"),
        ("Remark", "no run-out", "(run-out)"),
        ("Remark", "", "stopped - runout"),
        ("Result", "broke", "RO"),
        ("Remark", "failed", "Did not fail"),
    ],
)
def test_the_ways_to_mark_a_run_out(tmp_path, column, failure, runout):
    text = f"stress,R,cycles,{column}\n40,0.1,900,{failure}\n20,0.1,1e6,{runout}\n"
    (tmp_path / "t.csv").write_text(text)
    assert [test.runout for test in read_tests(tmp_path / "t.csv").lives] == [False, True]


def test_a_stopped_test_is_told_and_a_column_that_is_no_stress_is_refused(tmp_path):
    (tmp_path / "t.csv").write_text("Peak (kN),stress,R,cycles,note\n2,40,0.1,900,stopped\n")
    assert "Line 2 says 'stopped'" in read_tests(tmp_path / "t.csv").notes[0]
    with pytest.raises(InputError, match="no stress"):
        read_tests(tmp_path / "t.csv", {"stress": "Peak (kN)"})
    (tmp_path / "t.csv").write_text("Level,Max stress,R,cycles\n80,40,0.1,900\n")
    with pytest.raises(InputError, match=r"line 2.*neither its greatest"):
        read_tests(tmp_path / "t.csv")


@given(
    st.lists(st.tuples(st.integers(1, 99999), st.integers(2, 10**9)), min_size=1),
    st.sampled_from(";\t|"),
    st.sampled_from(".,"),
)
def test_any_written_table_reads_back(tmp_path, rows, delimiter, mark):
    lines = ["stress R cycles", *(f"{s / 100} 0.1 {n}" for s, n in rows)]
    (tmp_path / "t.csv").write_text("\n".join(lines).replace(" ", delimiter).replace(".", mark))
    assert content(tmp_path / "t.csv") == [(s / 100, 0.1, n, False) for s, n in rows]
