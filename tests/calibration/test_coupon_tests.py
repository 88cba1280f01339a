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
        CLEAN.replace(",,static", ",NaN,static."),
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
        ("12500", "NaN", "line 4.*no number of cycles"),
        ("d,-12", "d,inf", "line 5.*infinite"),
        (CLEAN, "", "empty"),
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


def written(tmp_path, text):
    """A table whose rows are given between ` / `."""
    (tmp_path / "t.csv").write_text(text.replace(" / ", "\n") + "\n", "utf-8")
    return tmp_path / "t.csv"


@pytest.mark.parametrize(
    "header",
    [
        "Stress S [MPa];Stress ratio R [-];Cycles N [-]",
        "Stress σ (N/mm²);R [1];Cycles to failure, Nf",
        "Maximum stress σ_max [MPa];Load ratio, R;Fatigue life N_f [cycles]",
        "Max. stress Smax in MPa;R-ratio (-);Number of cycles N [1]",
        "Stress Smax [MPa];R (stress ratio);Nf (cycles to failure)",
        "Smax (maximum stress), MPa;R;Life N in cycles",
        "Max. applied stress S (MPa);R;Lifetime N",
        "Upper stress $\\sigma_{max}$;$R$;$N_f$",
        "Peak stress σmax;R;N (number of cycles)",
        "Stress level S;R;Endurance N",
        "Stress;Ratio;Cycles / S;R;N",
    ],
)
def test_a_name_may_have_its_symbol_beside_it(tmp_path, header):
    assert content(written(tmp_path, f"{header} / 40;0.1;9100")) == [(40, 0.1, 9100, False)]


@pytest.mark.parametrize(
    "name",
    ["Stress Sa [MPa]", "Stress amplitude S", "Stress σ_m", "∆σ [MPa]", "Stress range ΔS", "±S"],
)
def test_a_symbol_for_no_extreme_is_refused_even_if_its_column_is_named(tmp_path, name):
    path = written(tmp_path, f"{name};R;N / 40;0.1;9100")
    for columns in ({}, {"stress": name}):
        with pytest.raises(InputError, match="extreme"):
            read_tests(path, columns)


def test_an_amplitude_is_the_extreme_of_a_reversed_cycle(tmp_path):
    path = written(tmp_path, "Amplitude;R;N / 40;-1;9100")
    assert content(path, columns={"stress": "Amplitude"}) == [(40, -1, 9100, False)]


@pytest.mark.parametrize("name", ["Reversals 2Nf", "log N", "N [10^3]", "kcycles"])
def test_a_named_column_that_counts_no_cycles_is_refused(tmp_path, name):
    with pytest.raises(InputError, match="no plain count"):
        read_tests(written(tmp_path, f"S;R;{name} / 40;0.1;6"), {"cycles": name})


FAILURES = "stress,cycles,runout / 50,913 / 40,9127 / 30,151230"


@pytest.mark.parametrize(
    ("rows", "lines"),
    [
        ("22,1e6 / 15,1e6 / 10,1e6", "lines 5, 6 and 7"),
        ("22,1000012 / 15,1000340", "lines 5 and 6"),  # the counter ran on
        ("22,1728000 / 15,1728000", "lines 5 and 6"),  # stopped by the clock
        ("22,2e6", "line 5"),
        ("22,500000", "line 5"),
        ("24,1e6 / 22,1e6 / 20,3217450 / 15,1e7", "lines 5, 6 and 8"),
        ("22,1234567 / 15,1234567,yes", "line 5"),
        ("22,1843872", None),
        ("22,1e6,no / 15,1e6,no", None),
        ("22,>1e6 / 15,1e6,yes", None),
    ],
)
def test_lives_that_look_like_stopped_tests_are_told(tmp_path, rows, lines):
    notes = read_tests(written(tmp_path, f"{FAILURES} / {rows}"), R=0.1).notes
    assert [f"in {lines} end" in note for note in notes] == [True] * bool(lines)


def test_rounded_lives_are_not_taken_for_run_outs(tmp_path):
    path = written(tmp_path, "stress,cycles / 50,2000 / 40,30000 / 35,30000 / 30,500000")
    assert read_tests(path, R=0.1).notes == []


@pytest.mark.parametrize(
    ("text", "R", "level", "r"),
    [
        ("max stress,R,N / 180,10,2100", None, -180, 0.1),
        ("min stress,R,N / 180,10,2100", None, -180, 0.1),
        ("stress,N / 180,2100", 10, -180, 0.1),
        ("stress,R,N / 180,inf,2100", None, -180, 0),
        ("stress,R,N / 180,-2,2100", None, -180, -0.5),
        ("max,min,R,N / 180,18,10,2100", None, -180, 0.1),
        ("max,min,R,N / 18,180,10,2100", None, -180, 0.1),
        ("max,min,N / 180,18,2100", 10, -180, 0.1),
        ("max,min,R,N / 40,40,-1,2100", None, 40, -1),
        ("Max. compressive stress,R,N / 180,0.1,2100", None, -180, 0.1),
        ("max,min,N,mode / 180,18,2100,C-C", None, -180, 0.1),
    ],
)
def test_compression_without_its_sign_is_read_only_as_advised(tmp_path, text, R, level, r):
    path = written(tmp_path, text)
    with pytest.raises(InputError, match=r"line 2.*--magnitudes.*magnitudes=True"):
        read_tests(path, R=R)
    assert content(path, R=R, magnitudes=True) == [(level, r, 2100, False)]


def test_magnitudes_leave_tension_and_signed_rows_alone(tmp_path):
    path = written(tmp_path, CLEAN)
    assert content(path, magnitudes=True) == EXPECTED


def test_a_negative_greatest_stress_is_read_as_advised(tmp_path):
    with pytest.raises(InputError, match="call its column 'stress'"):
        read_tests(written(tmp_path, "max,R,N / -180,10,2100"))
    assert content(written(tmp_path, "stress,R,N / -180,10,2100")) == [(-180, 0.1, 2100, False)]


@pytest.mark.parametrize(
    ("rows", "strengths"),
    [
        ("205,static,1 / 195,static,1", [-205, -195]),
        ("205,10,1 / 60,static,1", [-205, 60]),
        ("205,static,1,compression / 60,static,1 / 40,0.1,900", [-205, 60]),
        ("205,static,1 / 60,static,1", None),
        ("205,static,1 / 40,0.1,900", None),
    ],
)
def test_the_sign_of_a_strength_is_never_guessed(tmp_path, rows, strengths):
    path = written(tmp_path, f"stress,R,N,remark / {rows} / 180,10,2100")
    if strengths:
        assert [test.level for test in read_tests(path, magnitudes=True).strengths] == strengths
    else:
        with pytest.raises(InputError, match="tension or in compression"):
            read_tests(path, magnitudes=True)


def test_a_positive_strength_that_may_be_compression_is_told(tmp_path):
    path = written(tmp_path, "stress,R,N / 205,static,1 / -180,10,2100")
    assert "count as tension" in read_tests(path).notes[0]
    with pytest.raises(InputError, match=r"line 2.*--magnitudes"):
        read_tests(written(tmp_path, "max,min,N / ,205,1 / -18,-180,2100"))


def test_several_layups_in_one_table_are_told(tmp_path):
    path = written(tmp_path, "layup,stress,R,N / [0]5,400,0.1,900 / [90]6,20,0.1,1700")
    assert "'layup' has 2 different values" in read_tests(path).notes[0]
