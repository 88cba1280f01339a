import pytest
from hypothesis import given
from hypothesis import strategies as st

from puck_pf import InputError
from puck_pf.files.numbers import decimal_mark, parse


@given(
    st.integers(-(10**11), 10**11),
    st.sampled_from([("", "."), (",", "."), (".", ","), (" ", ","), ("'", ".")]),
)
def test_any_convention_reads_back(cents, marks):
    text = f"{cents / 100:,.2f}".translate({ord(","): marks[0], ord("."): marks[1]})
    assert parse(text, decimal_mark([(1, text)], None)) == cents / 100


def test_one_cell_can_settle_the_others():
    assert decimal_mark([(1, "1,234"), (2, "1,234,567")], None) == "."
    assert decimal_mark([(1, "1.234"), (2, "0,125")], ".") == ","
    with pytest.raises(InputError, match="line 1"):
        decimal_mark([(1, "1,234"), (2, "17")], ".")
