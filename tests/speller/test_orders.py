import pytest

from volition.speller.orders import RepetitionCounter

ROWS, COLUMNS = [(0, 1, 2), (3, 4, 5)], [(0, 3), (1, 4), (2, 5)]


@pytest.mark.parametrize("groups", [ROWS + COLUMNS, COLUMNS + ROWS, [(key,) for key in range(6)]])
def test_a_repetition_ends_with_its_last_flash(groups):
    counter, counts = RepetitionCounter(6), []
    for group in groups * 2:
        counter.add(group)
        counts.append(counter.count)
    assert counts == [flashes // len(groups) for flashes in range(1, 2 * len(groups) + 1)]


def test_unequal_groups_are_counted_when_they_start_again():
    counter = RepetitionCounter(3)
    for group in [(0, 1), (1, 2)] * 3:
        counter.add(group)
    assert counter.count == 2
