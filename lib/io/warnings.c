/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "warnings.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void warn(warning_list* warnings, const char* format, ...)
{
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);

    for (size_t i = 0; i < warnings->count; i++) {
        if (strcmp(warnings->texts[i], text) == 0) {
            return;
        }
    }
    if (warnings->count < MAX_WARNINGS) {
        warnings->texts[warnings->count] = strdup(text);
        warnings->count += warnings->texts[warnings->count] != NULL;
    }
}

void warnings_clear(warning_list* warnings)
{
    while (warnings->count > 0) {
        free(warnings->texts[--warnings->count]);
    }
}
