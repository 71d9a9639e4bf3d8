/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "api/result_data.h"
#include <stdlib.h>
#include <string.h>
#include <superres/tracker.h>

/* All of these are empirical; the scenes of tests/core/qa_tracking.cc hold them. */
enum { MAX_MISSED_FRAMES = 5 };
static const double GATE_BINS = 1;          /* from where a line was heading */
static const double GATE_DEVIATIONS = 4;    /* more, for its error bars, */
static const double STEADY_SPREAD_BINS = 1; /* but no more than these */
static const double UNSTEADY_SPREAD_BINS = 4;
static const double MOVE_TOLERANCE = 0.1;   /* more again, of the expected move */
static const double DRIFT_TOLERANCE = 0.25; /* between two drifts of one line */
static const double MAX_HOP_FRAMES = 16;
/* Low, so that one step of a line is not expected to repeat, onto its neighbour. */
static const double STEP_GAIN = 0.25;

/* The costs of a pairing, also empirical. A line on the gate's edge costs 1. */
static const double OTHER_DRIFT_COST = 0.5; /* at most */
static const double COASTING_COST = 0.1;
static const double NEW_TRACK_COST = 1.6; /* the sum: no pair in the gate costs more */
static const double NEW_HOP_COST = 0.5;

enum { MAX_TRACKS = 2 * SR_MAX_TONES, MAX_PLACES = MAX_TRACKS + SR_MAX_TONES };

/* A line as it was last seen. In Hz, so that a transmitter outlasts a retune. */
typedef struct {
    double freq;
    double std;
    double drift; /* Hz per second */
    double step;  /* Hz per hop, smoothed: it shows moves too slow for a fitted drift */
    double center_freq;
    double sample_rate;
    int32_t id;
    int age; /* hops since */
    bool steady;
} track;

struct sr_tracker {
    track tracks[MAX_TRACKS]; /* the most recently seen first */
    size_t num_tracks;
    double hop; /* in frame lengths, as the drifting lines show it */
    int32_t next_id;
};

/* Each line's place: the index of its track, or num_tracks and up for a new one. */
typedef struct {
    double hop;
    double cost;
    size_t place[SR_MAX_TONES];
} pairing;

sr_tracker* sr_tracker_create(void)
{
    sr_tracker* tracker = calloc(1, sizeof *tracker);
    if (tracker) {
        sr_tracker_reset(tracker);
    }
    return tracker;
}

void sr_tracker_destroy(sr_tracker* tracker) { free(tracker); }

void sr_tracker_reset(sr_tracker* tracker)
{
    tracker->num_tracks = 0;
    tracker->hop = 1;
}

static double freq_of(const sr_result* result, size_t line)
{
    return result->responses ? result->turns[line] : result->frequencies[line];
}

static double std_of(const sr_result* result, size_t line)
{
    return result->responses ? result->turns_std[line] : result->freq_std[line];
}

static double bin_hz(const sr_result* result)
{
    return result->bin * result->sample_rate;
}

/* Hz per frame length */
static double sweep(const sr_result* result, double drift)
{
    return drift * (double)result->frame_len / result->sample_rate;
}

/* How far the line is past the track's frequency plus `move`, in Hz. The band's edges
 * meet only under one tuning: after a retune, a sample rate away is another signal. */
static double
overshoot(const track* old, const sr_result* result, size_t line, double move)
{
    const double rate = result->sample_rate;
    const double excess = freq_of(result, line) - old->freq - move;
    const bool wraps =
        old->center_freq == result->center_freq && old->sample_rate == rate;
    return wraps ? sr_wrap(excess / rate) * rate : excess;
}

/* In Hz. The mean of both frames' drifts is exact while the drift changes evenly. */
static double
expected_move(const track* old, const sr_result* result, size_t line, double hop)
{
    const double drift = result->drift[line];
    const double before = old->drift != 0 ? hop * sweep(result, old->drift) : old->step;
    const double now = drift != 0 ? hop * sweep(result, drift) : old->step;
    return old->age * (before + now) / 2;
}

/* What the drifts alone move the line by if the hop is one frame length, in Hz. */
static double move_per_hop(const track* old, const sr_result* result, size_t line)
{
    const double drift = result->drift[line];
    const bool fitted = old->drift != 0 && drift != 0;
    return fitted ? old->age * sweep(result, (old->drift + drift) / 2) : 0;
}

/* Up to 1 where the two drifts can be one line's. */
static double drift_mismatch(const track* old, const sr_result* result, size_t line)
{
    const double before = sweep(result, old->drift);
    const double now = sweep(result, result->drift[line]);
    return fabs(now - before) /
           (GATE_BINS * bin_hz(result) + DRIFT_TOLERANCE * fabs(now + before) / 2);
}

static double gate_hz(const track* old, const sr_result* result, size_t line, double move)
{
    const double bin = bin_hz(result);
    const bool steady = old->steady && result->steady[line];
    const double spread =
        fmin(GATE_DEVIATIONS * (old->std + std_of(result, line)) * sqrt(old->age),
             (steady ? STEADY_SPREAD_BINS : UNSTEADY_SPREAD_BINS) * bin);
    /* A slow line may also stop. */
    return GATE_BINS * bin + spread +
           fmax(MOVE_TOLERANCE * fabs(move), fmin(fabs(move), bin));
}

/* Infinite past the gate. Squared, so that lines that move together keep their order. */
static double cost_of(const sr_tracker* tracker,
                      const sr_result* result,
                      size_t line,
                      size_t place,
                      double hop)
{
    if (place >= tracker->num_tracks) {
        return NEW_TRACK_COST;
    }
    const track* old = &tracker->tracks[place];
    const double move = expected_move(old, result, line, hop);
    const double miss =
        overshoot(old, result, line, move) / gate_hz(old, result, line, move);
    if (!(fabs(miss) <= 1)) {
        return INFINITY;
    }
    const double mismatch = fmin(drift_mismatch(old, result, line), 1);
    return miss * miss + OTHER_DRIFT_COST * mismatch * mismatch +
           (old->age > 1 ? COASTING_COST : 0);
}

/* The Hungarian method by shortest augmenting paths (Jonker and Volgenant, 1987). */
typedef struct {
    size_t num_places;
    int owner[MAX_PLACES +
              1]; /* a line, or -1; the entry past the places starts a path */
    double line_price[SR_MAX_TONES];
    double place_price[MAX_PLACES + 1];
} assignment;

static void assign_line(assignment* state,
                        const sr_tracker* tracker,
                        const sr_result* result,
                        size_t line,
                        double hop)
{
    const size_t start = state->num_places;
    double slack[MAX_PLACES + 1];
    size_t previous[MAX_PLACES + 1];
    bool visited[MAX_PLACES + 1];
    for (size_t p = 0; p <= start; p++) {
        slack[p] = INFINITY;
        previous[p] = start;
        visited[p] = false;
    }
    size_t at = start;
    state->owner[start] = (int)line;
    while (state->owner[at] >= 0) {
        const size_t mover = (size_t)state->owner[at];
        const size_t from = at;
        double least = INFINITY;
        visited[from] = true;
        for (size_t p = 0; p < start; p++) {
            if (visited[p]) {
                continue;
            }
            const double reduced = cost_of(tracker, result, mover, p, hop) -
                                   state->line_price[mover] - state->place_price[p];
            if (reduced < slack[p]) {
                slack[p] = reduced;
                previous[p] = from;
            }
            if (slack[p] < least) {
                least = slack[p];
                at = p;
            }
        }
        for (size_t p = 0; p <= start; p++) {
            if (visited[p]) {
                state->line_price[state->owner[p]] += least;
                state->place_price[p] -= least;
            } else {
                slack[p] -= least;
            }
        }
    }
    for (; at != start; at = previous[at]) {
        state->owner[at] = state->owner[previous[at]];
    }
}

/* The cheapest pairing of all lines at once, for one guess of the hop. */
static pairing pair_lines(const sr_tracker* tracker, const sr_result* result, double hop)
{
    assignment state = { .num_places = tracker->num_tracks + result->num_tones };
    for (size_t p = 0; p < state.num_places; p++) {
        state.owner[p] = -1;
    }
    for (size_t line = 0; line < result->num_tones; line++) {
        assign_line(&state, tracker, result, line, hop);
    }
    pairing pairs = { .hop = hop };
    for (size_t p = 0; p < state.num_places; p++) {
        if (state.owner[p] >= 0) {
            pairs.place[state.owner[p]] = p;
            pairs.cost += cost_of(tracker, result, (size_t)state.owner[p], p, hop);
        }
    }
    return pairs;
}

/* The drifting line that the pairing serves worst; num_tones if it serves all well. */
static size_t
worst_drifting(const sr_tracker* tracker, const sr_result* result, const pairing* pairs)
{
    size_t worst = result->num_tones;
    double highest = 0;
    for (size_t line = 0; line < result->num_tones; line++) {
        const double cost =
            cost_of(tracker, result, line, pairs->place[line], pairs->hop);
        /* Among lines without a track, the fastest tells most about the hop. */
        const double weight = cost * fabs(result->drift[line]);
        if (cost > NEW_HOP_COST && weight > highest) {
            highest = weight;
            worst = line;
        }
    }
    return worst;
}

/* The hop is unknown at first, and changes when frames are skipped. So a drifting line
 * that fits no track proposes the hops that would take each track of its drift to it. */
static pairing pair_at_best_hop(const sr_tracker* tracker, const sr_result* result)
{
    pairing best = pair_lines(tracker, result, tracker->hop);
    const size_t line = worst_drifting(tracker, result, &best);
    for (size_t i = 0; line < result->num_tones && i < tracker->num_tracks; i++) {
        const track* old = &tracker->tracks[i];
        const double unit = move_per_hop(old, result, line);
        if (unit == 0 || drift_mismatch(old, result, line) > 1) {
            continue;
        }
        /* Just below 0 is a sweep that starts again in every frame. */
        const double hop = overshoot(old, result, line, 0) / unit;
        if (hop >= -MOVE_TOLERANCE && hop <= MAX_HOP_FRAMES) {
            pairing other = pair_lines(tracker, result, fmax(hop, 0));
            other.cost += NEW_HOP_COST;
            best = other.cost < best.cost ? other : best;
        }
    }
    return best;
}

/* Least squares, in which the hop so far counts as a line that moves by one gate. */
static double
refined_hop(const sr_tracker* tracker, const sr_result* result, const pairing* pairs)
{
    double correction = 0;
    double weight = GATE_BINS * GATE_BINS;
    for (size_t line = 0; line < result->num_tones; line++) {
        if (pairs->place[line] < tracker->num_tracks) {
            const track* old = &tracker->tracks[pairs->place[line]];
            const double unit = move_per_hop(old, result, line);
            const double bins = unit / bin_hz(result);
            correction +=
                bins * overshoot(old, result, line, unit * pairs->hop) / bin_hz(result);
            weight += bins * bins;
        }
    }
    return sr_clamp(pairs->hop + correction / weight, 0, MAX_HOP_FRAMES);
}

static track track_of(const sr_result* result, size_t line)
{
    return (track){ .freq = freq_of(result, line),
                    .std = std_of(result, line),
                    .drift = result->drift[line],
                    .steady = result->steady[line],
                    .center_freq = result->center_freq,
                    .sample_rate = result->sample_rate,
                    .age = 1 };
}

static int32_t take_id(sr_tracker* tracker)
{
    const int32_t id = tracker->next_id;
    tracker->next_id = id < INT32_MAX ? id + 1 : 0;
    return id;
}

void sr_tracker_label(sr_tracker* tracker, sr_result* result)
{
    const pairing pairs = pair_at_best_hop(tracker, result);
    tracker->hop = refined_hop(tracker, result, &pairs);

    track next[MAX_TRACKS];
    bool continued[MAX_TRACKS] = { false };
    size_t count = result->num_tones;
    for (size_t line = 0; line < count; line++) {
        next[line] = track_of(result, line);
        if (pairs.place[line] < tracker->num_tracks) {
            const track* old = &tracker->tracks[pairs.place[line]];
            const double surprise = overshoot(old, result, line, old->age * old->step);
            next[line].id = old->id;
            next[line].step = old->step + STEP_GAIN * surprise / old->age;
            continued[pairs.place[line]] = true;
        } else {
            next[line].id = take_id(tracker);
        }
        result->track_ids[line] = next[line].id;
    }
    for (size_t i = 0; i < tracker->num_tracks && count < MAX_TRACKS; i++) {
        if (!continued[i] && tracker->tracks[i].age <= MAX_MISSED_FRAMES) {
            next[count] = tracker->tracks[i];
            next[count++].age++;
        }
    }
    memcpy(tracker->tracks, next, count * sizeof *next);
    tracker->num_tracks = count;
}
