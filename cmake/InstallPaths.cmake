# Before any target: installed programs and libraries find each other relative to
# themselves, so a prefix needs no LD_LIBRARY_PATH and can be moved.
include(GNUInstallDirs)

file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
if(NOT DEFINED CMAKE_INSTALL_RPATH)
  set(CMAKE_INSTALL_RPATH "$ORIGIN" "$ORIGIN/${bin_to_lib}")
endif()
# For a GNU Radio or a VOLK in a prefix of its own.
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)
