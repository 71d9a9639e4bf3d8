/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "arena.h"
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <unistd.h>

/* A block starts with its link, in a header that keeps the alignment. */
enum { ALIGNMENT = 64 };

double sr_memory_size(void)
{
    const long pages = sysconf(_SC_PHYS_PAGES);
    const double physical =
        pages > 0 ? (double)pages * (double)sysconf(_SC_PAGESIZE) : INFINITY;
    return fmin(physical, (double)(SIZE_MAX / 2));
}

void* sr_arena_take(sr_arena* arena, size_t count, size_t item_size)
{
    arena->needed += (double)count * (double)item_size;
    void* block = NULL;
    /* Linux would grant more than it has, and kill the process at the first use. */
    arena->failed = arena->failed || arena->needed > sr_memory_size() ||
                    posix_memalign(&block, ALIGNMENT, ALIGNMENT + count * item_size) != 0;
    if (arena->failed) {
        return NULL;
    }
    *(void**)block = arena->newest;
    arena->newest = block;
    return (char*)block + ALIGNMENT;
}

sr_status sr_arena_check(const sr_arena* arena, const char* cure)
{
    if (!arena->failed) {
        return SR_OK;
    }
    return sr_fail(SR_ERROR_MEMORY,
                   "this needs %.1f GB of memory, more than is available: %s",
                   arena->needed * 1e-9,
                   cure);
}

void sr_arena_free(sr_arena* arena)
{
    while (arena->newest) {
        void* block = arena->newest;
        arena->newest = *(void**)block;
        free(block);
    }
}
