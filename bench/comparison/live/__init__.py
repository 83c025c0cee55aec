"""Tine on live data, against its targets."""
