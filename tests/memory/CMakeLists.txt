tine_test(memory tine_memory)
# mapping_test.cpp stands in for the pool of reserved huge pages.
target_link_options(memory_test PRIVATE LINKER:--wrap=mmap)
