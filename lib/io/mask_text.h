/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SUPERRES_IO_MASK_TEXT_H
#define SUPERRES_IO_MASK_TEXT_H

#include "support.h"

/* A number, or the inclusive range from `first` to `last`. */
typedef struct {
    double first;
    double last;
    size_t line; /* from 1 */
} mask_entry;

typedef struct {
    mask_entry* items;
    size_t count;
} mask_entries;

sr_status mask_entries_add(mask_entries* entries, mask_entry entry);

/* The numbers in a text, without its titles, comments or column of row numbers. The text
 * is cut up on the way. */
sr_status mask_text_parse(char* text, mask_entries* entries);

#endif
