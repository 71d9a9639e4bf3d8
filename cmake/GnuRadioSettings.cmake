# Finds GNU Radio, its Python interpreter and pybind11, and says where Python files go.
enable_language(CXX)

find_package(Gnuradio 3.10 QUIET)
if(NOT Gnuradio_FOUND)
  message(STATUS "GNU Radio 3.10 not found: building without the blocks and Python")
  set(ENABLE_GNURADIO OFF)
  return()
endif()

# Only the headers: pybind11's own CMake would look for another Python, and add LTO.
find_path(PYBIND11_INCLUDE_DIR pybind11/pybind11.h REQUIRED)

set(SUPERRES_PYTHON_DIR "" CACHE STRING
  "Where Python packages go, below the prefix; empty asks GNU Radio's interpreter")
execute_process(
  COMMAND ${PYTHON_EXECUTABLE} ${CMAKE_CURRENT_LIST_DIR}/python_folder.py ${CMAKE_INSTALL_PREFIX}
  OUTPUT_VARIABLE superres_site_folder OUTPUT_STRIP_TRAILING_WHITESPACE)
if(NOT SUPERRES_PYTHON_DIR)
  set(SUPERRES_PYTHON_DIR ${superres_site_folder})
endif()
execute_process(
  COMMAND ${PYTHON_EXECUTABLE} -c "import sysconfig; print(sysconfig.get_config_var('EXT_SUFFIX'))"
  OUTPUT_VARIABLE SUPERRES_MODULE_SUFFIX OUTPUT_STRIP_TRAILING_WHITESPACE)

set(SUPERRES_PACKAGE_INSTALL_DIR ${SUPERRES_PYTHON_DIR}/gnuradio/superres)
set(SUPERRES_PACKAGE_BUILD_DIR ${PROJECT_BINARY_DIR}/python/gnuradio/superres)

# superres_add_python_module(NAME SOURCES file... LIBRARIES target...)
# Builds and installs the extension gnuradio.superres.NAME; its target is NAME too.
function(superres_add_python_module name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LIBRARIES" ${ARGN})
  add_library(${name} MODULE ${ARG_SOURCES})
  target_include_directories(${name} SYSTEM PRIVATE ${PYBIND11_INCLUDE_DIR})
  target_link_libraries(${name} PRIVATE Python::Module ${ARG_LIBRARIES})
  # Glue code: optimising it harder only slows the build.
  target_compile_options(${name} PRIVATE $<$<CONFIG:Release>:-O1>)
  get_filename_component(package ${SUPERRES_PACKAGE_INSTALL_DIR}
    ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
  file(RELATIVE_PATH libraries ${package} ${CMAKE_INSTALL_FULL_LIBDIR})
  set_target_properties(${name} PROPERTIES
    PREFIX ""
    SUFFIX ${SUPERRES_MODULE_SUFFIX}
    LIBRARY_OUTPUT_DIRECTORY ${SUPERRES_PACKAGE_BUILD_DIR}
    INSTALL_RPATH "$ORIGIN/${libraries}")
  install(TARGETS ${name} LIBRARY DESTINATION ${SUPERRES_PACKAGE_INSTALL_DIR})
endfunction()
