/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SUPERRES_STATUS_H
#define SUPERRES_STATUS_H

#include <superres/api.h>

SR_BEGIN_DECLS

/* Later releases may add values: treat anything but SR_OK as a failure. */
typedef enum {
    SR_OK = 0,
    SR_ERROR_ARGUMENT = 1,        /* a bad option, size or pointer */
    SR_ERROR_MASK = 2,            /* a malformed or aliasing mask */
    SR_ERROR_TOO_FEW_SAMPLES = 3, /* fewer observed samples than the tones need */
    SR_ERROR_MEMORY = 4,
    SR_ERROR_IO = 5,    /* a file could not be read or written */
    SR_ERROR_FORMAT = 6 /* a file's contents are unknown or contradictory */
} sr_status;

/* The cause and cure of this thread's latest failure; valid until its next one. */
SR_API const char* sr_last_error(void);

/* Sets this thread's sr_last_error() and returns status, for code built on the core. */
SR_API sr_status sr_fail(sr_status status, const char* format, ...)
    __attribute__((format(printf, 2, 3)));

/* "MAJOR.MINOR.PATCH" of the library that is running. */
SR_API const char* sr_version(void);

SR_END_DECLS

#endif
