file(GLOB block_descriptions CONFIGURE_DEPENDS *.yml)
install(FILES ${block_descriptions}
  DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks)
