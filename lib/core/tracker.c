/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "result_data.h"
#include <stdlib.h>
#include <superres/tracker.h>

/* A tone may drift this many bins from where it was heading, beyond its error bars. */
static const double GATE_BINS = 1;
static const double GATE_DEVIATIONS = 4;

/* Low, so that one step of a tone is not expected to repeat, onto its neighbour. */
static const double DRIFT_GAIN = 0.25;

/* In Hz, so that a track outlasts a retune. */
typedef struct {
    int32_t id;
    double freq;
    double drift; /* a frame */
    double std;
} track;

struct sr_tracker {
    track tracks[SR_MAX_TONES];
    size_t num_tracks;
    int32_t next_id;
};

sr_tracker* sr_tracker_create(void) { return calloc(1, sizeof(sr_tracker)); }
void sr_tracker_destroy(sr_tracker* tracker) { free(tracker); }
void sr_tracker_reset(sr_tracker* tracker) { tracker->num_tracks = 0; }

/* How far the tone is from continuing the track; infinite past the gate. */
static double miss(const track* old, const sr_result* result, size_t tone)
{
    const double rate = result->sample_rate;
    const double moved = (result->frequencies[tone] - old->freq) / rate;
    const double distance =
        fmin(sr_distance(moved, 0), sr_distance(moved, old->drift / rate));
    const double spread = GATE_DEVIATIONS * (old->std + result->freq_std[tone]) / rate;
    return distance <= GATE_BINS * result->bin + fmin(spread, result->bin) ? distance
                                                                           : INFINITY;
}

/* Pairs the nearest track and tone that are both unpaired; false when none is left. */
static bool pair_nearest(sr_tracker* tracker, const sr_result* result, track* next)
{
    double nearest = INFINITY;
    size_t best_track = 0;
    size_t best_tone = 0;
    for (size_t k = 0; k < result->num_tones; k++) {
        for (size_t i = 0; next[k].id < 0 && i < tracker->num_tracks; i++) {
            const double distance = miss(&tracker->tracks[i], result, k);
            if (distance < nearest) {
                nearest = distance;
                best_track = i;
                best_tone = k;
            }
        }
    }
    if (isinf(nearest)) {
        return false;
    }
    track* old = &tracker->tracks[best_track];
    next[best_tone].id = old->id;
    const double moved =
        sr_wrap((next[best_tone].freq - old->freq) / result->sample_rate) *
        result->sample_rate;
    next[best_tone].drift = old->drift + DRIFT_GAIN * (moved - old->drift);
    *old = tracker->tracks[--tracker->num_tracks];
    return true;
}

void sr_tracker_label(sr_tracker* tracker, sr_result* result)
{
    track next[SR_MAX_TONES] = { { 0 } };
    for (size_t k = 0; k < result->num_tones; k++) {
        next[k] = (track){ -1, result->frequencies[k], 0, result->freq_std[k] };
    }
    while (pair_nearest(tracker, result, next)) {
    }
    for (size_t k = 0; k < result->num_tones; k++) {
        if (next[k].id < 0) {
            next[k].id = tracker->next_id;
            tracker->next_id = tracker->next_id < INT32_MAX ? tracker->next_id + 1 : 0;
        }
        tracker->tracks[k] = next[k];
        result->track_ids[k] = next[k].id;
    }
    tracker->num_tracks = result->num_tones;
}
