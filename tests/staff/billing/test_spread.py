from collections import Counter

import pytest

from staff.billing.spread import bin_bill_changes_for_histogram


def divide_into_ranges(changes):
    return [(low, high, count) for low, high, (count,) in bin_bill_changes_for_histogram([changes])]


def test_ranges_are_even_and_part_at_zero():
    assert divide_into_ranges(Counter({-30: 1, 0: 2, 19: 1, 110: 4})) == [
        (-40, -21, 1),
        (-20, -1, 0),
        (0, 0, 2),
        (1, 19, 1),
        (20, 39, 0),
        (40, 59, 0),
        (60, 79, 0),
        (80, 99, 0),
        (100, 119, 4),
    ]


def test_one_huge_account_in_ten_does_not_put_the_rest_in_one_range():
    assert divide_into_ranges(Counter({1: 5, 2: 4, 70_000: 1})) == [
        (1, 1, 5),
        (2, 2, 4),
        (3, 70_000, 1),
    ]
    assert divide_into_ranges(Counter({1: 5, 2: 3, 70_000: 1}))[0] == (1, 9_999, 8)


@pytest.mark.parametrize(
    ("changes", "ranges"),
    [
        ({-900: 1, 1: 19}, [(-900, -1, 1), (1, 1, 19)]),
        ({-2: 19, 900: 1}, [(-2, -2, 19), (-1, -1, 0), (1, 900, 1)]),
        ({}, []),
    ],
)
def test_outliers_that_go_the_other_way_keep_to_their_side_of_zero(changes, ranges):
    assert divide_into_ranges(Counter(changes)) == ranges


def test_several_options_are_counted_in_the_same_ranges():
    assert bin_bill_changes_for_histogram([Counter({0: 2, 1: 3}), Counter({1: 4, 2: 1})]) == [
        (0, 0, [2, 0]),
        (1, 1, [3, 4]),
        (2, 2, [0, 1]),
    ]
