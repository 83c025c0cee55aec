tine_library(mvcc USES index storage)
