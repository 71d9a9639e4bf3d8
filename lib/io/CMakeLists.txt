pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET GLOBAL jansson>=2.11)
pkg_check_modules(SNDFILE REQUIRED IMPORTED_TARGET GLOBAL sndfile)
pkg_check_modules(LIBARCHIVE REQUIRED IMPORTED_TARGET GLOBAL libarchive)

add_library(superres-io SHARED
  audio.c
  detect.c
  encoding.c
  framer.c
  input.c
  kraken.c
  layout.c
  mask_file.c
  mask_text.c
  npy.c
  raw.c
  recording.c
  recording_options.c
  sigmf.c
  sigmf_archive.c
  sigmf_files.c
  sigmf_json.c
  source.c
  support.c
  text.c
  warnings.c
  wav.c)
add_library(superres::io ALIAS superres-io)
target_compile_definitions(superres-io PRIVATE _FILE_OFFSET_BITS=64)
target_link_libraries(superres-io
  PUBLIC superres
  PRIVATE PkgConfig::JANSSON PkgConfig::SNDFILE PkgConfig::LIBARCHIVE m)
set_target_properties(superres-io PROPERTIES
  EXPORT_NAME io VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

install(TARGETS superres-io EXPORT superres-targets)
