cmake_minimum_required(VERSION 3.19)
project(gr-superres
  VERSION 1.0.0
  DESCRIPTION "Multichannel spectral super-resolution for GNU Radio"
  LANGUAGES C)

option(ENABLE_GNURADIO "Build the blocks and the Python package" ON)
option(ENABLE_APPS "Build the recording readers and the superres program" ON)
option(ENABLE_TESTING "Build the tests and benchmarks" OFF)
option(ENABLE_WERROR "Treat compiler warnings as errors" OFF)
option(ENABLE_SANITIZERS "Build with AddressSanitizer and UBSan" OFF)

list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake)
include(InstallPaths)
include(CompilerSettings)
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)

if(ENABLE_GNURADIO)
  include(GnuRadioSettings)
endif()

add_subdirectory(lib/core)
if(ENABLE_APPS)
  add_subdirectory(lib/io)
  add_subdirectory(apps)
endif()
if(ENABLE_GNURADIO)
  add_subdirectory(lib/blocks)
  add_subdirectory(python/superres)
  add_subdirectory(grc)
endif()
if(ENABLE_TESTING)
  enable_language(CXX)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(bench)
endif()

include(Install)
include(Package)
