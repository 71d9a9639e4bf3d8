/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_RESULT_DATA_H
#define SR_RESULT_DATA_H

#include "settings.h"
#include "support/arena.h"
#include "support/numbers.h"
#include <superres/frame.h>
#include <superres/result.h>

/* What an unsteady line adds to its carrier's amplitudes: straight between the points,
 * and constant beyond the first and the last. */
typedef struct {
    size_t num_points;  /* 0 if the line has none */
    double* times;      /* [num_points]: samples from the frame's first, ascending */
    sr_complex* values; /* [num_points][num_channels] */
} sr_reported_envelope;

struct sr_result {
    size_t num_tones;
    size_t num_channels;
    size_t frame_len;
    size_t num_observed;
    double sample_rate;
    double center_freq;
    bool real;

    double normalised[SR_MAX_TONES]; /* cycles per sample */
    double frequencies[SR_MAX_TONES];
    double freq_std[SR_MAX_TONES];
    double snr_db[SR_MAX_TONES];
    double power[SR_MAX_TONES]; /* per sample and channel */
    int32_t track_ids[SR_MAX_TONES];
    sr_complex* amplitudes;     /* [num_tones][num_channels] */
    double drift[SR_MAX_TONES]; /* Hz per second */
    double decay[SR_MAX_TONES]; /* nepers per second */
    bool steady[SR_MAX_TONES];
    bool detected[SR_MAX_TONES]; /* false for a line that only makes up num_tones */
    sr_reported_envelope envelopes[SR_MAX_TONES];
    bool more_tones; /* the count stopped at max_tones with lines left over */
    bool more_bands; /* there were more than SR_MAX_BANDS */

    size_t num_bands;
    double band_edges[SR_MAX_BANDS][2]; /* Hz */
    double band_snr_db[SR_MAX_BANDS];
    size_t num_outliers;
    double noise_power;
    double bin; /* cycles per sample */

    sr_method method;
    bool tracked;
    bool converged;
    size_t iterations;
    size_t evaluations;

    sr_complex* signal; /* [frame_len][num_channels]; NULL unless refinement is off */
    bool has_signal;

    bool has_angles;
    double angles[SR_MAX_TONES];
    double angle_std[SR_MAX_TONES];
    double angle_fit[SR_MAX_TONES];
    double band_angles[SR_MAX_BANDS];
    double band_angle_std[SR_MAX_BANDS];
    double angle_spectrum[SR_SPECTRUM_POINTS]; /* powers, until it is finished */

    /* Only from sr_doa. */
    sr_complex* responses; /* [num_tones][frame_len]; NULL otherwise */
    size_t num_snapshots;
    /* To a tracker a source is a tone, which makes one turn over the range of places. */
    double turns[SR_MAX_TONES];
    double turns_std[SR_MAX_TONES];

    double* envelope_times; /* the store that `envelopes` point into */
    sr_complex* envelope_values;
    size_t envelope_capacity[2]; /* of each */

    size_t amplitude_capacity;
    size_t signal_capacity;
    size_t response_capacity;
    sr_arena arena;
};

/* The capacities count entries; 0 leaves that array out. */
sr_status sr_result_allocate(sr_result** result,
                             size_t amplitudes,
                             size_t signal,
                             size_t responses);

/* Forgets the estimate. */
void sr_result_clear(sr_result* result);

#endif
