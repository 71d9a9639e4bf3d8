/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "team.h"
#include "numbers.h"
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>

enum {
    MIN_COST_PER_WORKER = 1 << 15,
    /* Loops follow each other faster than a sleeping thread wakes. */
    POLLS_BEFORE_SLEEP = 2000
};

typedef struct {
    sr_team* team;
    pthread_t thread;
    atomic_bool has_work;
} member;

struct sr_team {
    size_t size;
    member members[SR_MAX_THREADS]; /* [0] is the caller */
    pthread_mutex_t mutex;
    pthread_cond_t wake;
    sr_task* task; /* NULL tells the members to leave */
    void* context;
    size_t count;
    size_t num_busy;
};

static void do_share(const sr_team* team, size_t worker)
{
    team->task(team->context,
               team->count * worker / team->num_busy,
               team->count * (worker + 1) / team->num_busy,
               worker);
}

static void wait_for_work(member* self)
{
    for (int poll = 0; poll < POLLS_BEFORE_SLEEP && !self->has_work; poll++) {
        sched_yield();
    }
    if (self->has_work) {
        return;
    }
    pthread_mutex_lock(&self->team->mutex);
    while (!self->has_work) {
        pthread_cond_wait(&self->team->wake, &self->team->mutex);
    }
    pthread_mutex_unlock(&self->team->mutex);
}

static void* serve(void* argument)
{
    member* self = argument;
    for (wait_for_work(self); self->team->task; wait_for_work(self)) {
        do_share(self->team, (size_t)(self - self->team->members));
        self->has_work = false;
    }
    return NULL;
}

static void wake_members(sr_team* team, size_t count)
{
    pthread_mutex_lock(&team->mutex);
    for (size_t i = 1; i < count; i++) {
        team->members[i].has_work = true;
    }
    pthread_cond_broadcast(&team->wake);
    pthread_mutex_unlock(&team->mutex);
}

sr_team* sr_team_create(size_t size)
{
    sr_team* team = calloc(1, sizeof *team);
    if (!team) {
        return NULL;
    }
    pthread_mutex_init(&team->mutex, NULL);
    pthread_cond_init(&team->wake, NULL);
    for (team->size = 1; team->size < size; team->size++) {
        member* next = &team->members[team->size];
        next->team = team;
        if (pthread_create(&next->thread, NULL, serve, next) != 0) {
            sr_team_destroy(team);
            return NULL;
        }
    }
    return team;
}

void sr_team_destroy(sr_team* team)
{
    if (!team) {
        return;
    }
    team->task = NULL;
    wake_members(team, team->size);
    for (size_t i = 1; i < team->size; i++) {
        pthread_join(team->members[i].thread, NULL);
    }
    pthread_cond_destroy(&team->wake);
    pthread_mutex_destroy(&team->mutex);
    free(team);
}

size_t sr_team_size(const sr_team* team) { return team ? team->size : 1; }

size_t
sr_team_run(sr_team* team, size_t count, size_t item_cost, sr_task* task, void* context)
{
    const size_t worthwhile = sr_min(count, count * item_cost / MIN_COST_PER_WORKER);
    if (!team || team->size == 1 || worthwhile <= 1) {
        task(context, 0, count, 0);
        return 1;
    }
    team->task = task;
    team->context = context;
    team->count = count;
    team->num_busy = sr_min(team->size, worthwhile);
    wake_members(team, team->num_busy);
    do_share(team, 0);
    for (size_t i = 1; i < team->num_busy; i++) {
        while (team->members[i].has_work) {
            sched_yield();
        }
    }
    return team->num_busy;
}
