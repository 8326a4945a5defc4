import pytest

from volition.signals.errors import VolitionError
from volition.speller.layout_file import BUILT_IN, built_in, load_layout, parse_layout

ROWS = (("Да", "I need help, now", "é"), ("{space}", ",", "{backspace}"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize(
    "text",
    [
        'Да "I need help, now" e\u0301\r\n_ , ⌫\r\n',
        "// note\n\nДа | I need help, now | é\n_ | , | {Backspace}",
        'Да,"I need help, now",é,,\r\n_,",",⌫,,\r\n,,,,\r\n',
        "sep=;\rДа;I need help, now;é\r_;,;⌫\r",
        "\tДа\tI need help, now\té\r\n\t_\t,\t⌫\r\n",
    ],
)
def test_however_it_was_saved(tmp_path, text, encoding):
    (tmp_path / "mine.txt").write_bytes(text.encode(encoding))
    layout, warnings = load_layout(str(tmp_path / "mine.txt"))
    assert (layout.pages, warnings) == ((ROWS,), [])


def test_a_legacy_code_page_is_read_with_a_warning(tmp_path):
    (tmp_path / "mine.csv").write_bytes("é;ü\r\nA;B\r\n".encode("cp1252"))
    layout, (warning,) = load_layout(str(tmp_path / "mine.csv"))
    assert layout.page() == ["é", "ü", "A", "B"]
    assert "cp1252" in warning


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A B\n\nC", "Line 3 of x has 1 keys"),
        ("A B\nC A", "Line 2 of x repeats the key 'A' from line 1"),
        ("A,,B\nC,D,E", "Line 1 of x has a key that is empty"),
        ("A {bakspace}", "Line 1 of x has the unknown command"),
        ("A B\n---\nC D", "{more}"),
        ("", "2 to 1024 keys"),
        (" ".join(map(str, range(2000))), "2 to 1024 keys"),
    ],
)
def test_faults_are_refused_with_their_line(text, message):
    with pytest.raises(VolitionError, match=message):
        parse_layout(text, "x")


def test_the_layouts_that_we_ship():
    assert [built_in(name).shape for name in BUILT_IN] == [(6, 6), (6, 6), (7, 8), (4, 4)]
