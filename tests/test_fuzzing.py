import sys

import pytest

from tests.support import finished


@pytest.mark.skipif(sys.platform != "linux", reason="the caps need Linux")
def test_damaged_input_gives_only_clear_errors(spawn):
    outcome = finished(spawn("-m", "tests.fuzzing", 12))
    assert outcome.out.endswith("96 inputs gave only results and clear errors\n"), outcome.out + outcome.err
