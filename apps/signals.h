/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SUPERRES_APPS_SIGNALS_H
#define SUPERRES_APPS_SIGNALS_H

#include <stdbool.h>

/* Makes a closed pipe or a file size limit an error of the write, not a signal. */
void signals_ignore_write_failures(void);

/* From now on the first Ctrl-C or kill only asks to stop, and calls interrupt(context),
 * if that is not NULL, from the handler. A second one ends the program. */
void signals_catch_stop(void (*interrupt)(void* context), void* context);
bool signals_stop_requested(void);

/* Dies of the signal that was caught, so that a shell loop around us stops too. */
void signals_exit_if_stopped(void);

#endif
