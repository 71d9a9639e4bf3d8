/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SUPERRES_IO_WARNINGS_H
#define SUPERRES_IO_WARNINGS_H

#include "support.h"

enum { MAX_WARNINGS = 32 };

typedef struct {
    char* texts[MAX_WARNINGS];
    size_t count;
} warning_list;

/* Keeps each text once, since a file's headers are walked more than once. */
void warn(warning_list* warnings, const char* format, ...) PRINTF_LIKE(2);
void warnings_clear(warning_list* warnings);

#endif
