/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SUPERRES_IO_SUPPORT_H
#define SUPERRES_IO_SUPPORT_H

#include "try.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <superres/recording.h>

/* Indices and byte counts stay below this, so that a few can be added safely. */
#define MAX_INDEX ((uint64_t)1 << 61)

static inline uint64_t min_u64(uint64_t a, uint64_t b) { return a < b ? a : b; }
static inline uint64_t max_u64(uint64_t a, uint64_t b) { return a > b ? a : b; }

static inline uint64_t load_unsigned(const uint8_t* bytes, size_t size, bool big_endian)
{
    uint64_t value = 0;
    for (size_t i = 0; i < size; i++) {
        value |= (uint64_t)bytes[i] << 8 * (big_endian ? size - 1 - i : i);
    }
    return value;
}

/* A new string, or NULL when out of memory. */
char* format_string(const char* format, ...) PRINTF_LIKE(1);

/* In any letter case. */
bool has_suffix(const char* text, const char* suffix);

const char* base_name(const char* path);

/* The array with room for item number `count`; NULL, and unchanged, if out of memory. */
void* grow_array(void* items, size_t count, size_t item_size);

/* The time at index `to`, given that at `from`; unknown without a rate. */
sr_time time_at(sr_time time, uint64_t from, uint64_t to, double sample_rate);

#endif
