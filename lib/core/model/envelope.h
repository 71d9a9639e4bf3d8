/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_ENVELOPE_H
#define SR_ENVELOPE_H

/* What a keyed, fading or wandering line adds to its amplitudes, and the store that holds
 * the envelopes of the fits on trial. */

#include "line.h"
#include "steering.h"
#include "walk.h"

/* Keying and fading lie in phase with the line's amplitudes, and phase noise in
 * quadrature. What the channels do not share lies across them. */
enum { SR_IN_PHASE, SR_QUADRATURE, SR_ACROSS, SR_NUM_PARTS };

struct sr_envelope {
    size_t num_points;
    double* time;       /* [num_points]: straight between them, constant beyond */
    sr_complex* values; /* [num_points][L] */
    sr_walk parts[SR_NUM_PARTS];
    bool is_skirt;        /* false if it has taken in a band of noise, or tones */
    double energy;        /* what it takes off the cost */
    double freq_variance; /* of its carrier, (cycles per sample)^2 */
};

enum { SR_MAX_ENVELOPES = 64 };

typedef struct {
    sr_envelope slots[SR_MAX_ENVELOPES];
    size_t num_slots;
    size_t max_points;
    uint64_t used; /* one bit per slot */
} sr_envelope_store;

/* The most points that an envelope has in such a frame. */
size_t sr_max_envelope_points(size_t frame_len, size_t num_channels);

void sr_envelope_store_take(sr_envelope_store* store,
                            sr_arena* arena,
                            const sr_observations* observed,
                            size_t max_lines);

/* NULL when the store is full. */
sr_envelope* sr_envelope_claim(sr_envelope_store* store);

/* Frees all slots but the fit's and those in `held`, an earlier value of store->used. */
void sr_envelopes_keep(sr_envelope_store* store, uint64_t held, const sr_fit* fit);

double sr_envelope_roughness(const sr_envelope* envelope);
double sr_envelope_price(const sr_envelope* envelope);

/* The part that pays most. */
const sr_walk* sr_main_part(const sr_envelope* envelope);

/* The share of the noise that it takes in this many bins from its carrier, along the
 * line's amplitudes and across them. */
double sr_absorbed_along(const sr_envelope* envelope, double bins);
double sr_absorbed_across(const sr_envelope* envelope, double bins);

/* A place on an envelope; start it at zero. */
typedef struct {
    size_t before, after; /* points */
    double fraction;
} sr_envelope_place;

/* Moves on to this time, which must not be earlier than the last. */
static inline void
sr_envelope_seek(const sr_envelope* envelope, double time, sr_envelope_place* place)
{
    const double* times = envelope->time;
    while (place->before + 1 < envelope->num_points && times[place->before + 1] <= time) {
        place->before++;
    }
    const bool between =
        place->before + 1 < envelope->num_points && time > times[place->before];
    place->after = place->before + between;
    place->fraction = between ? (time - times[place->before]) /
                                    (times[place->after] - times[place->before])
                              : 0;
}

static inline sr_complex sr_envelope_at(const sr_envelope* envelope,
                                        sr_envelope_place place,
                                        size_t channel,
                                        size_t num_channels)
{
    const sr_complex first = envelope->values[place.before * num_channels + channel];
    const sr_complex second = envelope->values[place.after * num_channels + channel];
    return first + place.fraction * (second - first);
}

/* The line without its decay and its envelope. */
static inline sr_waveform sr_carrier_of(const sr_line* line)
{
    return (sr_waveform){ line->freq, line->drift, 0 };
}

/* values += sign * the line's envelope on its carrier. */
void sr_envelope_add(const sr_line* line,
                     double sign,
                     const sr_observations* observed,
                     sr_steering* steering,
                     sr_matrix values);

#endif
