tine_library(snapshot USES runtime mvcc)
