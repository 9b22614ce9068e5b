import pytest

from fjsp_daemon.trials.results.statistics import compare, critical_t, estimate


@pytest.mark.parametrize(
    ("freedom", "tabled"), [(1, 12.706), (2, 4.303), (5, 2.571), (30, 2.042), (9999, 1.960)]
)
def test_the_critical_value_is_that_of_the_tables(freedom, tabled):
    assert critical_t(freedom) == pytest.approx(tabled, abs=5e-4)


def test_the_interval_is_students():
    # The standard deviation is the root of 2.5, and the tables give 2.776 for four degrees of freedom.
    found = estimate([1, 2, 3, 4, 5])
    assert (found.mean, found.margin) == pytest.approx((3, 2.776 * (2.5 / 5) ** 0.5), rel=1e-3)


def test_one_sample_has_no_interval():
    assert estimate([4]).margin is None


def test_pairing_finds_a_small_gain_under_much_noise():
    baseline, policy = {1: 100, 2: 900, 3: 400}, {1: 91, 2: 890, 3: 389}
    paired = compare(policy, baseline)
    assert (paired.difference.mean, paired.difference.margin) == pytest.approx(
        (-10, 4.303 / 3**0.5), rel=1e-3
    )
    assert (paired.lower, paired.equal, paired.higher) == (3, 0, 0)


def test_only_replications_that_both_completed_are_compared():
    paired = compare({1: 5, 2: 7}, {2: 4, 3: 100})
    assert (paired.difference.mean, paired.difference.count, paired.baseline_mean) == (3, 1, 4)
    assert compare({1: 5}, {2: 4}) is None
