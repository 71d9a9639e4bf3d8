# A user's project, built against an installed gr-superres.
cmake_minimum_required(VERSION 3.19)
project(consumer C)

find_package(superres 1.0 REQUIRED)
add_executable(tone tone.c)
target_link_libraries(tone superres::superres)

if(TARGET superres::io)
  add_executable(recording recording.c)
  target_link_libraries(recording superres::io)
endif()

if(WITH_BLOCKS)
  enable_language(CXX)
  find_package(gnuradio-superres 1.0 REQUIRED)
  add_executable(block block.cc)
  target_link_libraries(block gnuradio::gnuradio-superres)
endif()
