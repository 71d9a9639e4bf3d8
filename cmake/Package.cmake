# `cpack` in the build tree makes a Debian package for /usr, whatever the build's prefix.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGING_INSTALL_PREFIX /usr)
set(CPACK_PACKAGE_CONTACT "The gr-superres authors" CACHE STRING "The package's maintainer")
set(CPACK_PACKAGE_DESCRIPTION
  "Estimates the frequencies of the tones that several SDR channels share, closer\n\
than an FFT bin and across missing samples, and the directions of sources.")
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
  OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_PRE_BUILD_SCRIPTS ${CMAKE_CURRENT_LIST_DIR}/debian/arrange.cmake)
set(CPACK_SOURCE_IGNORE_FILES /build/ /\\\\.git/)

set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA
  ${CMAKE_CURRENT_LIST_DIR}/debian/prerm ${CMAKE_CURRENT_LIST_DIR}/debian/triggers)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)

# Libraries are read off the binaries; what Python imports is listed here.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
if(ENABLE_GNURADIO)
  execute_process(OUTPUT_VARIABLE python_range COMMAND ${PYTHON_EXECUTABLE} -c
    "import sys; n = sys.version_info.minor; print(end=f'python3 (>= 3.{n}~), python3 (<< 3.{n + 1})')")
  set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "gnuradio (>= 3.10), ${python_range}, python3-numpy, python3-matplotlib, python3-pyqt5, python3-pyqtgraph")
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "python3-distributed, gnuradio-dev, pkg-config")
  set(CPACK_SUPERRES_PYTHON_DIR ${SUPERRES_PYTHON_DIR})
else()
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS python3-matplotlib)
endif()
set(CPACK_SUPERRES_PRIVATE_NUMERICS ${ENABLE_PRIVATE_NUMERICS})

include(CPack)
