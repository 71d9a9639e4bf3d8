superres_add_python_module(_io SOURCES module.cc LIBRARIES superres-io)
