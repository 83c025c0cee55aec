find_library(PG_QUERY_LIBRARY pg_query REQUIRED)

tine_library(sql USES base memory types catalog algebra PRIVATE ${PG_QUERY_LIBRARY})
