# find_package(gnuradio-superres) defines gnuradio::gnuradio-superres, the blocks.
include(CMakeFindDependencyMacro)
find_dependency(Gnuradio 3.10)
find_dependency(superres HINTS "${CMAKE_CURRENT_LIST_DIR}/../superres")
include("${CMAKE_CURRENT_LIST_DIR}/gnuradio-superres-targets.cmake")
