tine_test(bench tine_bench)
