import pytest

from puck_pf import InputError
from puck_pf.files.text import read_toml


@pytest.mark.parametrize(
    ("name", "encoding"), [("Стекло", "cp1251"), ("Příze", "cp1250"), ("ガラス", "cp932")]
)
def test_a_value_in_a_legacy_code_page_is_warned_of(tmp_path, name, encoding):
    (tmp_path / "card.toml").write_text(f'name = "{name}"\nE1 = 4\n', encoding)
    with pytest.warns(UnicodeWarning, match=r"card.toml.*Windows-1252.*save it as UTF-8"):
        assert read_toml(tmp_path / "card.toml")["E1"] == 4


@pytest.mark.filterwarnings("error")
def test_a_comment_may_be_in_any_code_page(tmp_path):
    (tmp_path / "card.toml").write_text("E1 = 4 # Стекло\n", "cp1251")
    assert read_toml(tmp_path / "card.toml") == {"E1": 4}


def test_half_a_letter_is_not_blamed_on_a_windows_path(tmp_path):
    (tmp_path / "card.toml").write_text('name = "表面"\n', "cp932")
    with pytest.raises(InputError, match="save it as UTF-8") as error:
        read_toml(tmp_path / "card.toml")
    assert "Windows path" not in str(error.value)
