superres_add_python_module(_blocks SOURCES module.cc LIBRARIES gnuradio-superres)
