# The command is no library, so what is tested of it is compiled again.
tine_test(cli tine_base)
target_sources(cli_test PRIVATE ${PROJECT_SOURCE_DIR}/src/cli/platform.cpp)
