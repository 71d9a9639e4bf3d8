include(Numerics)

# The tests and benchmarks link these objects to reach what the library hides.
add_library(superres_objects OBJECT
  status.c)
target_include_directories(superres_objects PUBLIC
  ${PROJECT_SOURCE_DIR}/include ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(superres_objects PRIVATE SR_VERSION="${PROJECT_VERSION}")
target_link_libraries(superres_objects PUBLIC superres_numerics)

add_library(superres SHARED)
add_library(superres::superres ALIAS superres)
target_link_libraries(superres PRIVATE superres_objects)
target_include_directories(superres PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set_target_properties(superres PROPERTIES
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
