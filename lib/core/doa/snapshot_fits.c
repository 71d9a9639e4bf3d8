/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The fits that take the snapshots themselves, and not their covariance. */
#include "doa_data.h"
#include <string.h>

/* Of the snapshots' energy: a misfit below this is rounding. */
static const double EXACT = 1e-14;

/* Calls visit(doa, number, snapshot) for those that count, with the gains divided out.
 * Returns how many there are. */
static size_t for_snapshots(sr_doa* doa,
                            void (*visit)(sr_doa*, size_t, const sr_complex*))
{
    sr_complex snapshot[SR_MAX_ELEMENTS] = { 0 };
    size_t number = 0;
    for (size_t first = 0; first < doa->snapshots.frame.length;
         first += SR_BLOCK_SNAPSHOTS) {
        bool kept[SR_BLOCK_SNAPSHOTS];
        const sr_matrix block = sr_snapshots_block(&doa->snapshots, first, kept);
        for (size_t row = 0; row < block.rows; row++) {
            for (size_t e = 0; kept[row] && e < block.cols; e++) {
                snapshot[e] =
                    doa->snapshots.live[e]
                        ? sr_conj_times(doa->gains[e], sr_column(block, e)[row]) /
                              sr_abs2(doa->gains[e])
                        : 0;
            }
            if (kept[row]) {
                visit(doa, number++, snapshot);
            }
        }
    }
    return number;
}

static void store_as_arrival(sr_doa* doa, size_t number, const sr_complex* snapshot)
{
    const size_t elements = doa->geometry.num_elements;
    sr_arrivals* arrivals = &doa->finder.arrivals;
    memcpy(arrivals->vectors + number * elements, snapshot, elements * sizeof *snapshot);
    arrivals->power[number] = sr_norm2(snapshot, elements);
}

void sr_find_in_snapshots(sr_doa* doa)
{
    sr_direction_finder* finder = &doa->finder;
    sr_arrivals* arrivals = &finder->arrivals;
    const size_t elements = doa->geometry.num_elements;
    arrivals->count = for_snapshots(doa, store_as_arrival);
    arrivals->num_snapshots = 0;
    const double rounding =
        EXACT * sr_norm2(arrivals->vectors, elements * arrivals->count);
    for (size_t j = 0; j < arrivals->count; j++) {
        arrivals->vector_noise[j] = rounding;
    }
    for (size_t e = 0; e < elements; e++) {
        arrivals->element_noise[e] = doa->snapshots.live[e];
    }
    const sr_source_count counted = sr_count_in_snapshots(finder, doa->options.num_tones);
    sr_measure_bearings(finder, &counted, false, &doa->bearings);
    doa->noise = doa->bearings.variance * rounding;
}

static void store_on_grid(sr_doa* doa, size_t number, const sr_complex* snapshot)
{
    for (size_t e = 0; e < doa->geometry.num_elements; e++) {
        *sr_line_fit_sample(&doa->constant, number, e) = snapshot[e];
    }
}

/* A finished general fit is better than one that was cut short. */
sr_status sr_fit_constant_amplitudes(sr_doa* doa)
{
    sr_bearings* bearings = &doa->bearings;
    const size_t count = sr_max(doa->options.num_tones, bearings->directions.count);
    sr_directions found;
    const sr_status status = sr_line_fit_run(&doa->constant,
                                             doa->snapshots.live,
                                             for_snapshots(doa, store_on_grid),
                                             count,
                                             &found);
    if (status != SR_OK || doa->deadline.missed) {
        return status;
    }
    doa->fitted = doa->constant.result;
    doa->noise = doa->fitted->noise_power;
    bearings->directions = found;
    for (size_t k = 0; k < found.count; k++) {
        bearings->place_std[k] = doa->fitted->freq_std[k] / sr_grid_scale(&doa->geometry);
        bearings->angle_std[k] =
            sr_angle_std_of(&doa->geometry, found.place[k], bearings->place_std[k]);
    }
    return SR_OK;
}
