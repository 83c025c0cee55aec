tine_test(memory tine_memory)
