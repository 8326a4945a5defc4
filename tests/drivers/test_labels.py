import pytest

from volition.basics.errors import VolitionError
from volition.drivers.files.labels import read_labels


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "time,value\n0,0.25\n90,0.5\n",
        "time,value\nmin,\n0,0.25\n1.5,0.5",
        "0 0.25\n90 0.5",
        "My labels\r\n\r\nValue;Time (s);note\r\n0,5;90;tired\r\n;;\r\n0,25;0;\r\n",
        '"time_ms","drowsiness"\n"0","25%"\n"90000","50%"\n',
        "\ttime\tvalue\n0\t0:00\t.25\n1\t1:30\t5e-1\n",
    ],
)
def test_however_it_was_saved(tmp_path, text, encoding):
    (tmp_path / "l.csv").write_bytes(text.encode(encoding))
    trace, notes = read_labels(tmp_path / "l.csv")
    assert (trace.stamps_s.tolist(), trace.values.tolist(), notes) == ([0, 90], [0.25, 0.5], [])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,value\n0,0.1\n1,0.2\n2,high\n", "Line 4 .* 'high'"),
        ('time,value\n0,0.1\n"1,200",0.2\n', "Line 3 .* '1,200'"),
        ("time,value\n0,0.1\n1,0.1\n2,0,5\n", "Line 4 .* more cells"),
        ("time,value\n0,0.1\n#VALUE!,0.2\n2,0.3\n", "Line 3"),
        ("a,b,c\n1,2,3\n", "one column named time"),
        ("", "no rows"),
    ],
)
def test_what_is_unclear_is_refused(tmp_path, text, message):
    (tmp_path / "l.csv").write_text(text)
    with pytest.raises(VolitionError, match=message):
        read_labels(tmp_path / "l.csv")
