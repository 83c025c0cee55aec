"""The random test of tests/system, for long enough to meet rare combinations."""

from system import runner


def test_the_database_equals_the_model_through_2000_restarts():
    runner.run(seed=1000, restarts=2000, jobs=2)
