/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SUPERRES_IO_TRY_H
#define SUPERRES_IO_TRY_H

/* Error handling that the library and the program share. */

#include <superres/status.h>

/* Returns from the calling function if the call fails. */
#define TRY(call)                                                                        \
    do {                                                                                 \
        const sr_status tried = (call);                                                  \
        if (tried != SR_OK) {                                                            \
            return tried;                                                                \
        }                                                                                \
    } while (0)

/* sr_fail, in a form that lets static analysis see the status. */
#define FAIL(status, ...) (sr_fail(status, __VA_ARGS__), status)
#define OUT_OF_MEMORY() FAIL(SR_ERROR_MEMORY, "out of memory")

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define PRINTF_LIKE(at) __attribute__((format(printf, at, (at) + 1)))

#endif
