/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SUPERRES_IO_FORMATS_H
#define SUPERRES_IO_FORMATS_H

#include "source.h"

/* detect.c: finds each path's format, and appends its sources. */
sr_status sources_open(source_list* sources, const char* const* paths, size_t num_paths);

/* These fill in a source whose input is open. */
sr_status raw_open(sample_source* source, const sample_encoding* encoding, bool alone);
sr_status wav_open(sample_source* source);
sr_status audio_open(sample_source* source);
sr_status npy_open(sample_source* source);
/* The files are consecutive frames; the first is the source's input. */
sr_status kraken_open(sample_source* source, const char* const* paths, size_t num_paths);

/* Whether the name is one that some SDR program gives its raw files. */
bool raw_encoding_from_name(const char* path, sample_encoding* encoding);

#define NPY_MAGIC "\x93NUMPY"
#define KRAKEN_SYNC_WORD 0x2bf7b95aU

#endif
