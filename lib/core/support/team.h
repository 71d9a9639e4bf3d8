/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_TEAM_H
#define SR_TEAM_H

#include <stddef.h>

#define SR_MAX_THREADS 64

/* An estimator's own threads. OpenMP would allocate at every loop, end the process when
 * it cannot start a thread, and share its settings with the host. */
typedef struct sr_team sr_team;

/* Does items [begin, end) with the scratch memory of `worker`. */
typedef void sr_task(void* context, size_t begin, size_t end, size_t worker);

/* size counts the caller's thread. NULL when threads or memory run out. */
sr_team* sr_team_create(size_t size);
void sr_team_destroy(sr_team* team);

/* Here and below, a NULL team is the caller alone. */
size_t sr_team_size(const sr_team* team);

/* Shares `count` items, each of about item_cost multiplications, among as many workers as
 * are worth waking. Returns their number, once all have finished. */
size_t
sr_team_run(sr_team* team, size_t count, size_t item_cost, sr_task* task, void* context);

#endif
