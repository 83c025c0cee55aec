"""The transactional half of bench/compare: Tine beside PostgreSQL and SQLite."""
