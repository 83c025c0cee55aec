"""The same mixed load on Tine, PostgreSQL and DuckDB."""
