import pytest

from volition.basics.errors import VolitionError
from volition.speller.keyboard.layout_file import BUILT_IN, built_in, load_layout, parse_layout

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


def pages_of(text):
    """Each page as its rows, with a dot for a blank key and + for turning the page."""
    pages = parse_layout(text, "x").pages
    return [" ".join(map("".join, page)).replace("{blank}", ".").replace("{more}", "+") for page in pages]


@pytest.mark.parametrize("separator", [",", ";", "\t", "|", " | "])
@pytest.mark.parametrize(
    ("text", "pages"),
    [
        ("A,,B\nC,D,E", ["A.B CDE"]),
        (",A,B\nC,D,E", [".AB CDE"]),
        ("A,B,\nC,D,E", ["AB. CDE"]),
        ("A,B,C\nD,,\n", ["ABC D.."]),
        ("A,\n,B", ["A. .B"]),
        (",,,,\n,// note,,,\n,,A,B,\n,C,D,,\n,,,,\n", [".AB CD."]),
        ("A,,B,\n,,,\nC,,D,", ["AB CD"]),
        ("A,,{more}\nB,,\n---,,\n,1,{more}\n,,2", ["A.+ B..", ".1+ ..2"]),
        (",A,{more}\n,B,C\n,,\n,---,\n,,\n,1,{more}\n,,\n,,", ["A+ BC", "1+ .."]),
        (",\nA,{more}\n---,\n1,2\n3,{more}", [".. A+", "12 3+"]),
    ],
)
def test_an_empty_cell_is_a_blank_key(text, pages, separator):
    assert pages_of(text.replace(",", separator)) == pages


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("My keys,,\nA,B,C\nMade in May,,", ["Line 1", "Line 3"]),
        ("// My keys,,\nA,B,C\n{Pause},,", []),
        ("I need help,{blank},\nA,B,C\nD,,", []),
    ],
)
def test_what_may_be_a_title_gets_a_warning(tmp_path, text, lines):
    (tmp_path / "mine.csv").write_text(text)
    assert [warning[:6] for warning in load_layout(str(tmp_path / "mine.csv"))[1]] == lines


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
        ("A|B|C\nD|E F", "Line 2 of x has 2 keys"),
        ('A|B\nC|"', "Line 2 of x has a quote that is not closed"),
        ("A " + "B" * 201, "Line 1 of x has a key of over 200"),
        ("A {bakspace}", "Line 1 of x has the unknown command"),
        ("A B\n---\nC D", "{more}"),
        ("--- a\nA {page:b}", "no page has that name"),
        ("--- a\nA {more}\n--- A\nB {more}", "two pages called"),
        ("--- a\nA {page:b}\n--- b\nB C", "to page 2 and back"),
        ("", "2 to 1024 keys"),
        (" ".join(map(str, range(2000))), "2 to 1024 keys"),
    ],
)
def test_faults_are_refused_with_their_line(text, message):
    with pytest.raises(VolitionError, match=message):
        parse_layout(text, "x")


@pytest.mark.parametrize(
    "text",
    [
        "--- home\nA B {page:Yes-No}\nC D E\n--- yes-no\nY {page:home}",
        "--- home,,\nA,B,{page:Yes-No}\nC,D,E\n--- yes-no,,\nY,{page:home},\n,,",
    ],
)
def test_named_pages_may_differ_in_size(text):
    assert pages_of(text) == ["AB{page:1:yes-no} CDE", "Y{page:0:home}"]


def test_the_layouts_that_we_ship():
    assert [built_in(name).shape for name in BUILT_IN] == [(6, 6), (6, 6), (6, 6), (7, 8), (4, 4)]
