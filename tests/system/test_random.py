"""A few minutes of the random test. tests/slow runs it for longer, on other seeds."""

from system import runner


def test_the_database_equals_the_model_after_every_restart():
    runner.run(seed=1, restarts=400, jobs=2)
