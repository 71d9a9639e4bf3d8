add_cppunit_test(test_framers
  SOURCES test_stream_framer.cc test_packet_framer.cc
  LIBRARIES superres_framing)
