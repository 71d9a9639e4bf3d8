add_subdirectory(timer)
