file(GLOB sources CONFIGURE_DEPENDS *.py)
install(FILES ${sources} DESTINATION ${SUPERRES_PACKAGE_INSTALL_DIR})

# With build/python on PYTHONPATH, this package comes before any installed copy. It holds
# links to the sources, so an edit needs no build.
file(WRITE ${PROJECT_BINARY_DIR}/python/interpreter ${PYTHON_EXECUTABLE})
file(WRITE ${PROJECT_BINARY_DIR}/python/gnuradio/__init__.py
  "import pkgutil\n__path__ = pkgutil.extend_path(__path__, __name__)\n")
file(MAKE_DIRECTORY ${SUPERRES_PACKAGE_BUILD_DIR})
foreach(source ${sources})
  get_filename_component(name ${source} NAME)
  file(CREATE_LINK ${source} ${SUPERRES_PACKAGE_BUILD_DIR}/${name} SYMBOLIC)
endforeach()

file(GLOB bindings CONFIGURE_DEPENDS bindings/*/CMakeLists.txt)
if(NOT ENABLE_APPS)
  list(FILTER bindings EXCLUDE REGEX "/io/CMakeLists.txt$")
endif()
foreach(list_file ${bindings})
  get_filename_component(folder ${list_file} DIRECTORY)
  add_subdirectory(${folder})
endforeach()

install(DIRECTORY ${PROJECT_SOURCE_DIR}/examples/
  DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/examples/superres
  FILES_MATCHING PATTERN *.grc PATTERN demo.py PATTERN scripted_flowgraph.py
  PATTERN __pycache__ EXCLUDE)
