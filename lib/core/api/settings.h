/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_SETTINGS_H
#define SR_SETTINGS_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <superres/frame.h>
#include <superres/options.h>

typedef enum { SR_AUTO, SR_MHTGD, SR_CHTGD, SR_GREEDY } sr_method;
typedef enum { SR_LBFGS, SR_GRADIENT } sr_optimizer;
typedef enum { SR_ANY_LINES, SR_STEADY_TONES } sr_tone_model;
typedef enum { SR_ANY_NOISE, SR_WHITE_NOISE } sr_noise_model;
typedef enum {
    SR_LOSSES_IF_TRACKING,
    SR_DETECT_LOSSES,
    SR_IGNORE_LOSSES
} sr_untagged_losses;

typedef enum { SR_SPACINGS, SR_METRES } sr_position_unit;

extern const char* const sr_method_names[];

typedef struct {
    size_t count; /* 0 if none were given */
    bool planar;
    double x[SR_MAX_CHANNELS], y[SR_MAX_CHANNELS];
} sr_positions;

struct sr_options {
    size_t num_tones;
    size_t max_tones;
    size_t method;          /* sr_method */
    size_t optimizer;       /* sr_optimizer */
    size_t tone_model;      /* sr_tone_model */
    size_t noise_model;     /* sr_noise_model */
    size_t untagged_losses; /* sr_untagged_losses */
    size_t max_iterations;
    size_t threads;
    double false_alarm;
    double tolerance;
    double sample_rate;
    double center_freq;
    double min_freq;
    double max_freq;
    double time_limit;
    bool constant_amplitude;
    bool refine;
    bool track;
    bool remove_dc;
    bool real_input;

    /* Of an array. */
    bool waveforms;
    size_t position_unit; /* sr_position_unit */
    double spacing;
    double wave_speed;
    double heading;
    double gain_error;
    double phase_error;
    sr_positions positions;
};

/* Whether the user asked for one of the factorisations. */
static inline bool sr_asks_for_factorisation(const sr_options* options)
{
    return options->method == SR_MHTGD || options->method == SR_CHTGD;
}

/* Whether they name a band of interest, which for directions is a channel. */
static inline bool sr_asks_for_band(const sr_options* options)
{
    return isfinite(options->min_freq) || isfinite(options->max_freq);
}

/* Checks the options together and spells out what they imply. NULL is the defaults. */
sr_status sr_options_resolve(const sr_options* options, sr_options* resolved);

/* Both, or with a failure neither. */
sr_status
sr_options_set_units(sr_options* options, double sample_rate, double center_freq);

sr_status sr_options_read_positions(sr_options* options, const char* text);

/* Reads the number that starts the text; returns its end, or text if there is none. */
const char* sr_scan_number(const char* text, double* value);

#endif
