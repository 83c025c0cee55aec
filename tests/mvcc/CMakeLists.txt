tine_test(mvcc tine_mvcc)
