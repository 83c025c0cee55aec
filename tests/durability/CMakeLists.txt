tine_test(durability tine_engine)
# Lets a test make the Nth mapping fail.
target_link_options(durability_test PRIVATE -Wl,--wrap=mmap)
