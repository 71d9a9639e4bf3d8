/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "steering.h"
#include "support/kernels.h"

sr_steering*
sr_steering_take(sr_arena* arena, size_t num_workers, size_t max_rows, size_t max_freqs)
{
    sr_steering* workers = sr_arena_take(arena, num_workers, sizeof *workers);
    for (size_t worker = 0; workers && worker < num_workers; worker++) {
        workers[worker] = (sr_steering){ 0 };
        SR_TAKE(arena,
                workers[worker].data,
                sr_pitch(sr_min(max_rows, SR_BLOCK_ROWS)) * 2 * max_freqs);
        SR_TAKE(arena, workers[worker].freqs, max_freqs);
    }
    return workers;
}

sr_matrix sr_steer(sr_steering* steering,
                   const sr_observations* observed,
                   size_t first,
                   const double* freqs,
                   size_t count)
{
    const size_t rows = sr_min(observed->values.rows - first, SR_BLOCK_ROWS);
    const sr_matrix block = sr_matrix_on(steering->data, rows, 2 * count);
    const bool same_rows =
        steering->first == first && steering->mask_serial == observed->mask_serial;
    for (size_t c = 0; c < count; c++) {
        if (!same_rows || c >= steering->num_known || steering->freqs[c] != freqs[c]) {
            sr_complex* tone = sr_column(block, 2 * c);
            sr_kernels()->steer(freqs[c],
                                observed->time + 2 * first,
                                sr_padded(rows),
                                tone,
                                tone + block.pitch);
            /* The slope's padding is zero already, as the times are. */
            sr_clear_from(sr_columns(block, 2 * c, 1), rows);
            steering->freqs[c] = freqs[c];
        }
    }
    steering->num_known = count;
    steering->first = first;
    steering->mask_serial = observed->mask_serial;
    return block;
}
