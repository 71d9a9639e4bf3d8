/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SUPERRES_APPS_OUTPUT_H
#define SUPERRES_APPS_OUTPUT_H

#include <superres/framer.h>
#include <superres/result.h>

typedef enum { OUTPUT_TABLE, OUTPUT_CSV, OUTPUT_JSONL } output_format;

/* By output_format; NULL-terminated. */
extern const char* const OUTPUT_NAMES[];

typedef struct {
    output_format format;
    bool has_angles;
    bool
        has_rate; /* otherwise times are in samples, and frequencies in cycles a sample */
} output_style;

/* Both write to standard output. frames_skipped: since the previous frame written. */
void output_heading(const output_style* style);
void output_frame(const output_style* style,
                  const sr_recorded_frame* frame,
                  const sr_result* result,
                  uint64_t frames_skipped);

#endif
