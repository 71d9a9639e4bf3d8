/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "signals.h"

#include "try.h"

#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>

static atomic_int caught;
static void (*_Atomic interrupt_work)(void* context);
static void* _Atomic interrupt_context;

void signals_ignore_write_failures(void)
{
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

static void on_stop(int number)
{
    caught = number;
    void (*interrupt)(void*) = interrupt_work;
    if (interrupt) {
        interrupt(interrupt_context);
    }
}

void signals_catch_stop(void (*interrupt)(void* context), void* context)
{
    static const int numbers[] = { SIGINT, SIGTERM, SIGHUP };
    interrupt_work = NULL;
    interrupt_context = context;
    interrupt_work = interrupt;

    /* Writes are restarted, so that no line is left half written. */
    struct sigaction action = { .sa_flags = SA_RESTART | SA_RESETHAND };
    action.sa_handler = on_stop;
    for (size_t i = 0; i < COUNT_OF(numbers) && !caught; i++) {
        struct sigaction old;
        sigaction(numbers[i], NULL, &old);
        if (old.sa_handler != SIG_IGN) { /* as under nohup */
            sigaction(numbers[i], &action, NULL);
        }
    }
}

bool signals_stop_requested(void) { return caught != 0; }

void signals_exit_if_stopped(void)
{
    if (caught) {
        fflush(stdout);
        raise(caught);
    }
}
