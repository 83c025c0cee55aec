"""Runs Tine and its peers on the same data, checks that they agree, and reports their speed."""
