/* SPDX-License-Identifier: GPL-3.0-or-later */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <superres/status.h>

static _Thread_local char last_error[1024];

const char* sr_last_error(void) { return last_error; }

sr_status sr_fail(sr_status status, const char* format, ...)
{
    /* A copy, so that a message may quote the previous one. */
    char message[sizeof last_error];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    memcpy(last_error, message, strlen(message) + 1);
    return status;
}

const char* sr_version(void) { return SR_VERSION; }
