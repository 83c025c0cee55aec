"""A seeded random test of the whole system against a model: see README.md."""
