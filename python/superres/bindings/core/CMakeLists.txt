superres_add_python_module(_core SOURCES module.cc interrupt.cc LIBRARIES superres)
