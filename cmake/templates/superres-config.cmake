# find_package(superres) defines superres::superres and, if it was built, superres::io.
include("${CMAKE_CURRENT_LIST_DIR}/superres-targets.cmake")
