/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_ARENA_H
#define SR_ARENA_H

#include <stdbool.h>
#include <stddef.h>
#include <superres/status.h>

/* Owns an object's buffers, so that they are checked together and freed together.
 * All zero is an empty arena. */
typedef struct {
    void* newest;  /* head of the list of blocks */
    double needed; /* bytes asked for, granted or not */
    bool failed;
} sr_arena;

/* Uninitialised and aligned for SIMD. NULL from the first failure on: take everything,
 * call sr_arena_check, and only then write. Pages cost nothing until they are touched. */
void* sr_arena_take(sr_arena* arena, size_t count, size_t item_size);

#define SR_TAKE(arena, pointer, count)                                                   \
    ((pointer) = sr_arena_take(arena, count, sizeof *(pointer)))

/* cure: what to lower when the memory does not suffice. */
sr_status sr_arena_check(const sr_arena* arena, const char* cure);

void sr_arena_free(sr_arena* arena);

/* Bytes of physical memory. */
double sr_memory_size(void);

#endif
