find_library(PG_QUERY_LIBRARY pg_query REQUIRED)

tine_library(parser USES algebra PUBLIC ${PG_QUERY_LIBRARY})
