/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SUPERRES_APPS_CONSOLE_H
#define SUPERRES_APPS_CONSOLE_H

#include "try.h"

#include <stdbool.h>
#include <stdint.h>

/* One line on standard error, with the library's option names spelled as flags. */
void console_say(const char* format, ...) PRINTF_LIKE(1);

/* Redraws the bar now and then, if standard error is a terminal. share is from 0 to 1,
 * or negative when the length is unknown. */
void console_show_progress(double share, uint64_t num_frames);
void console_end_progress(void);

/* Call this before writing results, and the next one after. */
void console_make_way_for_results(void);
sr_status console_flush_results(void);

/* Whether writing failed only because the reader has seen enough, as `head` does. */
bool console_reader_is_gone(void);

#endif
