/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "settings.h"
#include "support/workers.h"
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <superres/frame.h>

const char* const sr_method_names[] = { "auto", "mhtgd", "chtgd", "greedy", NULL };
static const char* const optimizer_names[] = { "lbfgs", "gradient", NULL };
static const char* const tone_model_names[] = { "auto", "steady", NULL };
static const char* const noise_model_names[] = { "auto", "white", NULL };
static const char* const unit_names[] = { "spacing", "metres", NULL };
static const char* const loss_names[] = { "auto", "detect", "ignore", NULL };

typedef struct {
    sr_option_info info;
    size_t offset;
    double low, high;
    const char* allowed; /* completes "must be ..." */
    sr_quantity quantity;
} option;

#define OPTION(name, kind, fallback, help, choices, ...)                                 \
    {                                                                                    \
        { #name, kind, fallback, help, choices }, offsetof(sr_options, name),            \
            __VA_ARGS__                                                                  \
    }
#define INTEGER(name, fallback, low, high, allowed, help)                                \
    OPTION(name,                                                                         \
           SR_OPTION_INTEGER,                                                            \
           fallback,                                                                     \
           help,                                                                         \
           NULL,                                                                         \
           low,                                                                          \
           high,                                                                         \
           "a whole number " allowed,                                                    \
           SR_PLAIN_NUMBER)
#define MEASURE(name, quantity, fallback, low, high, allowed, help)                      \
    OPTION(name, SR_OPTION_NUMBER, fallback, help, NULL, low, high, allowed, quantity)
#define NUMBER(name, ...) MEASURE(name, SR_PLAIN_NUMBER, __VA_ARGS__)
#define BOOLEAN(name, fallback, help)                                                    \
    OPTION(name,                                                                         \
           SR_OPTION_BOOLEAN,                                                            \
           fallback,                                                                     \
           help,                                                                         \
           NULL,                                                                         \
           0,                                                                            \
           1,                                                                            \
           "true or false",                                                              \
           SR_PLAIN_NUMBER)
#define CHOICE(name, fallback, choices, allowed, help)                                   \
    OPTION(                                                                              \
        name, SR_OPTION_CHOICE, fallback, help, choices, 0, 0, allowed, SR_PLAIN_NUMBER)

/* clang-format off */
static const option OPTIONS[] = {
    INTEGER(num_tones, "0", 0, SR_MAX_TONES, "from 0 (count the tones) to 64",
            "the number of tones to report; 0 counts them automatically"),
    INTEGER(max_tones, "16", 1, SR_MAX_TONES, "from 1 to 64",
            "the most tones to count, and the most to fit outside the band to report"),
    NUMBER(false_alarm, "1e-3", DBL_MIN, 1 - DBL_EPSILON, "a probability above 0 and below 1",
           "the chance per frame of reporting a tone in pure noise"),
    CHOICE(method, "auto", sr_method_names, "auto, mhtgd, chtgd or greedy",
           "how to find the tones"),
    BOOLEAN(constant_amplitude, "false",
            "each tone has the same magnitude on all channels"),
    CHOICE(optimizer, "lbfgs", optimizer_names, "lbfgs or gradient",
           "the optimiser of mhtgd and chtgd; gradient is the published one"),
    BOOLEAN(refine, "true",
            "finish with a maximum-likelihood fit"),
    NUMBER(tolerance, "1e-6", 0, 1, "from 0 to 1",
           "the optimiser stops when the fitted signal changes by less than this share"),
    INTEGER(max_iterations, "10000", 1, 1e9, "from 1 to 1e9",
            "the most steps that the optimiser may take"),
    MEASURE(sample_rate, SR_RATE, "1", DBL_MIN, DBL_MAX, "a finite rate above 0, in Hz",
            "samples per second"),
    MEASURE(center_freq, SR_FREQUENCY, "0", -DBL_MAX, DBL_MAX, "a finite frequency, in Hz",
            "the tuned frequency in Hz, which is added to every reported frequency"),
    BOOLEAN(track, "false",
            "start from the previous frame's tones, and keep their ids"),
    INTEGER(threads, "1", 1, SR_MAX_THREADS, "from 1 to 64",
            "the number of threads to use"),
    BOOLEAN(remove_dc, "false",
            "fit each channel's constant offset and do not report it"),
    MEASURE(min_freq, SR_FREQUENCY, "-inf", -INFINITY, INFINITY, "a frequency in Hz",
            "the lowest frequency to report, in absolute Hz (not from the centre)"),
    MEASURE(max_freq, SR_FREQUENCY, "inf", -INFINITY, INFINITY, "a frequency in Hz",
            "the highest frequency to report, in absolute Hz (not from the centre)"),
    BOOLEAN(real_input, "false",
            "the samples are real; each tone is reported once"),
    MEASURE(time_limit, SR_DURATION, "0", 0, DBL_MAX, "0 (none) or a time in seconds",
            "seconds after which a frame's best fit so far is returned; 0 is no limit"),
    CHOICE(tone_model, "auto", tone_model_names, "auto or steady",
           "auto lets a tone drift, decay, fade, wander or be keyed; steady does not"),
    CHOICE(noise_model, "auto", noise_model_names, "auto or white",
           "auto allows for nearby signals, impulses and unequal channels; white does not"),
    CHOICE(untagged_losses, "auto", loss_names, "auto, detect or ignore",
           "detect takes a jump in the phase of all tones for lost samples, and uses the "
           "frame's longer part; auto does so while tracking"),
    OPTION(positions, SR_OPTION_POSITIONS, "none",
           "the place of each channel's antenna: X,X,... on a line, X:Y,X:Y,... in a plane, "
           "or ring:ELEMENTS,RADIUS", NULL, 0, 0, "a list of positions", SR_PLAIN_NUMBER),
    NUMBER(spacing, "0.5", DBL_MIN, DBL_MAX, "a distance above 0, in wavelengths",
           "wavelengths per unit of position"),
    CHOICE(position_unit, "spacing", unit_names, "spacing or metres",
           "with metres, the wavelength follows the frequency, and spacing is not used"),
    NUMBER(wave_speed, "299792458", DBL_MIN, DBL_MAX, "a speed above 0, in metres per second",
           "metres per second, for positions in metres; 343 for sound in air"),
    NUMBER(heading, "0", -360, 360, "an angle from -360 to 360 degrees",
           "the compass bearing of the array's y axis, in degrees"),
    NUMBER(gain_error, "1", 0, 6, "from 0 to 6 dB",
           "the RMS error of the elements' gains, in dB; 0 for a perfect array"),
    NUMBER(phase_error, "5", 0, 45, "from 0 to 45 degrees",
           "the RMS error of the elements' phases, in degrees; 0 for a perfect array"),
    BOOLEAN(waveforms, "true",
            "direction finding reports each source's waveform, for up to 65536 snapshots"),
};
/* clang-format on */

enum { NUM_OPTIONS = sizeof OPTIONS / sizeof *OPTIONS };

/* Sets the error and returns NULL if there is no such option. */
static const option* find(const sr_options* options, const char* name)
{
    if (!options || !name) {
        sr_fail(SR_ERROR_ARGUMENT, "the options or the option's name is NULL");
        return NULL;
    }
    for (size_t i = 0; i < NUM_OPTIONS; i++) {
        if (strcmp(OPTIONS[i].info.name, name) == 0) {
            return &OPTIONS[i];
        }
    }
    sr_fail(SR_ERROR_ARGUMENT, "unknown option '%.80s': the options are", name);
    for (size_t i = 0; i < NUM_OPTIONS; i++) {
        sr_fail(SR_ERROR_ARGUMENT,
                "%s%s %s",
                sr_last_error(),
                i ? "," : "",
                OPTIONS[i].info.name);
    }
    return NULL;
}

static sr_status refuse(const option* entry, const char* text)
{
    return sr_fail(SR_ERROR_ARGUMENT,
                   "%s is %.80s, but must be %s",
                   entry->info.name,
                   text,
                   entry->allowed);
}

static bool allows(const option* entry, double value)
{
    return entry->info.kind != SR_OPTION_CHOICE &&
           entry->info.kind != SR_OPTION_POSITIONS && value >= entry->low &&
           value <= entry->high &&
           (entry->info.kind == SR_OPTION_NUMBER || value == floor(value));
}

static sr_status store(sr_options* options, const option* entry, double value)
{
    void* field = (char*)options + entry->offset;
    if (entry->info.kind == SR_OPTION_NUMBER) {
        *(double*)field = value;
    } else if (entry->info.kind == SR_OPTION_BOOLEAN) {
        *(bool*)field = value != 0;
    } else {
        *(size_t*)field = (size_t)value;
    }
    return SR_OK;
}

sr_status sr_options_set(sr_options* options, const char* name, const char* text)
{
    static const char* const truths[] = {
        "false", "true", "no", "yes", "off", "on", NULL
    };
    const option* entry = find(options, name);
    if (!entry) {
        return SR_ERROR_ARGUMENT;
    }
    if (!text || !*text) {
        return refuse(entry, "empty");
    }
    if (entry->info.kind == SR_OPTION_POSITIONS) {
        return sr_options_read_positions(options, text);
    }
    const bool boolean = entry->info.kind == SR_OPTION_BOOLEAN;
    const char* const* words = boolean ? truths : entry->info.choices;
    for (size_t i = 0; words && words[i]; i++) {
        if (strcasecmp(words[i], text) == 0) {
            return store(options, entry, (double)(boolean ? i % 2 : i));
        }
    }
    double value = 0;
    if (sr_parse_quantity(text, entry->quantity, &value) == SR_OK) {
        return allows(entry, value) ? store(options, entry, value) : refuse(entry, text);
    }
    if (words) {
        return refuse(entry, text);
    }
    return sr_fail(SR_ERROR_ARGUMENT,
                   "%s is %.80s, but must be %s; %s",
                   entry->info.name,
                   text,
                   entry->allowed,
                   sr_last_error());
}

sr_status sr_options_set_number(sr_options* options, const char* name, double value)
{
    const option* entry = find(options, name);
    if (!entry) {
        return SR_ERROR_ARGUMENT;
    }
    /* So that a program may copy all options as numbers. */
    if (entry->info.kind == SR_OPTION_POSITIONS &&
        value == (double)options->positions.count) {
        return SR_OK;
    }
    if (allows(entry, value)) {
        return store(options, entry, value);
    }
    char text[32];
    snprintf(text, sizeof text, "%.12g", value);
    return refuse(entry, text);
}

sr_status
sr_options_set_units(sr_options* options, double sample_rate, double center_freq)
{
    sr_options changed = *options;
    if (sr_options_set_number(&changed, "sample_rate", sample_rate) != SR_OK ||
        sr_options_set_number(&changed, "center_freq", center_freq) != SR_OK) {
        return SR_ERROR_ARGUMENT;
    }
    *options = changed;
    return SR_OK;
}

sr_status
sr_options_get_number(const sr_options* options, const char* name, double* value)
{
    const option* entry = find(options, name);
    if (!entry) {
        return SR_ERROR_ARGUMENT;
    }
    const void* field = (const char*)options + entry->offset;
    if (entry->info.kind == SR_OPTION_NUMBER) {
        *value = *(const double*)field;
    } else if (entry->info.kind == SR_OPTION_BOOLEAN) {
        *value = *(const bool*)field;
    } else {
        *value = (double)*(const size_t*)field;
    }
    return SR_OK;
}

const sr_option_info* sr_option_at(size_t index)
{
    return index < NUM_OPTIONS ? &OPTIONS[index].info : NULL;
}

static void copy_or_default(sr_options* copy, const sr_options* options)
{
    if (options) {
        *copy = *options;
        return;
    }
    *copy = (sr_options){ 0 };
    for (size_t i = 0; i < NUM_OPTIONS; i++) {
        sr_options_set(copy, OPTIONS[i].info.name, OPTIONS[i].info.default_text);
    }
}

sr_options* sr_options_copy(const sr_options* options)
{
    sr_options* copy = malloc(sizeof *copy);
    if (copy) {
        copy_or_default(copy, options);
    }
    return copy;
}

sr_options* sr_options_create(void) { return sr_options_copy(NULL); }

void sr_options_destroy(sr_options* options) { free(options); }

sr_status sr_options_resolve(const sr_options* options, sr_options* resolved)
{
    copy_or_default(resolved, options);
    if (resolved->min_freq >= resolved->max_freq) {
        return sr_fail(SR_ERROR_ARGUMENT,
                       "min_freq (%.12g Hz) must be below max_freq (%.12g Hz)",
                       resolved->min_freq,
                       resolved->max_freq);
    }
    resolved->constant_amplitude |= resolved->method == SR_CHTGD;
    if (resolved->method == SR_AUTO && !resolved->refine) {
        resolved->method = resolved->constant_amplitude ? SR_CHTGD : SR_MHTGD;
    }
    if (resolved->untagged_losses == SR_LOSSES_IF_TRACKING) {
        resolved->untagged_losses = resolved->track ? SR_DETECT_LOSSES : SR_IGNORE_LOSSES;
    }
    if (!resolved->refine) {
        /* A factorisation alone knows only the paper's model. */
        resolved->tone_model = SR_STEADY_TONES;
        resolved->noise_model = SR_WHITE_NOISE;
        resolved->untagged_losses = SR_IGNORE_LOSSES;
    }
    return SR_OK;
}
