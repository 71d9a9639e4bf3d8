/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "islands.h"
#include "island/close_lines.h"
#include "joint_fit.h"
#include "look.h"
#include "model/synthesis.h"

/* A site is explained again when its floor has fallen to this share or its island has
 * grown by this factor, but only so often. Empirical: the rows on keyed lines. */
static const double FALLEN = 0.5;
static const double GROWN = 1.5;
enum { MOST_EXPLANATIONS = 7, MOST_WAITS = 2 };

/* The share of a line's information that leakage may cost before it counts, and before it
 * would ruin a fit on the whole frame. */
static const double SLIGHT_LOSS = 0.1;
static const double HEAVY_LOSS = 0.7;

/* A change of a few times the floor's level is as noise would make it. */
static const double WOBBLE = 5;

/* Over the floor's level: leakage onto a line that moves it by a fraction of its error
 * bar, and leakage that spoils its island, from within so many bins. */
static const double SLIGHT_DISTURBANCE = 0.2;
static const double SPOILT = 3;
static const double SPOILT_BINS = 16;

/* In nepers. */
static const double SLIGHT_LEVEL_CHANGE = 0.3;

/* One island's turn. */
typedef struct {
    sr_search* search;
    sr_site site;
    sr_island_plan plan;
    sr_cut cut;
    bool is_loaded[SR_MAX_MODEL]; /* for each known line */
    double energy_before;         /* of its part of the residual */
    sr_trial answer;
    bool takes_sidebands;
    bool is_provisional;
} visit;

static sr_observations cut_island(visit* self)
{
    sr_search* search = self->search;
    if (self->plan.is_frame) {
        sr_observations frame = *search->observed;
        frame.values.data = search->cells.values.data;
        self->cut = (sr_cut){ .step = 1 };
        return frame;
    }
    const double centre = self->site.zone.centre;
    const double edge = round(2 * centre) / 2;
    sr_cut_order order = {
        search->floor, centre, self->plan.bins, self->plan.is_real, self->plan.floor.level
    };
    if (order.real) {
        order.freq = edge;
        order.bins += 4 * fabs(centre - edge) / search->observed->bin;
    }
    while (!sr_can_cut(&search->spectrum, order.bins) && order.bins > 16) {
        order.bins /= 2;
    }
    sr_observations* cells = &search->cells;
    /* Neither a raw nor a weighted serial has this bit. */
    cells->serial = (cells->serial + 1) | (uint64_t)1 << 62;
    cells->frame_energy = search->observed->frame_energy;
    self->cut = sr_cut_band(&search->cut, order, cells, search->cell_scale);
    return *cells;
}

static double in_island(const visit* self, double freq)
{
    return sr_wrap(freq - self->cut.centre) * self->cut.step;
}

/* The bystanders go first. In a short frame, all other lines are among them. */
static size_t load_lines(visit* self, bool real)
{
    const sr_search* search = self->search;
    const sr_known_lines* known = &search->known;
    sr_known_lines* loaded = &self->search->loaded;
    size_t num_bystanders = 0;
    loaded->fit.num_lines = 0;
    for (int own = 0; own < 2; own++) {
        num_bystanders = loaded->fit.num_lines;
        for (size_t k = 0; k < known->fit.num_lines; k++) {
            sr_line line = known->fit.lines[k];
            const bool inside =
                self->site.num_lines > 0 &&
                (sr_zone_holds(self->site.zone, line.freq) ||
                 (self->takes_sidebands &&
                  sr_may_be_sideband(search, &self->site, self->plan, k)));
            self->is_loaded[k] = inside || (self->plan.is_frame && sr_is_short(search));
            if (self->is_loaded[k] && (inside && line.kind != SR_OFFSET) == own) {
                line.freq = sr_wrap(line.freq - self->cut.centre);
                sr_rescale_line(&line, self->cut.step);
                sr_add_known(loaded, line, known->notes[k], sr_amplitudes_of(known, k));
                const size_t last = loaded->fit.num_lines - 1;
                if (real) {
                    sr_fold_line(&loaded->fit.lines[last],
                                 sr_amplitudes_of(loaded, last),
                                 known->num_channels);
                }
            }
        }
    }
    return num_bystanders;
}

/* The island is its part of the residual, plus its own lines. So whatever the cut gets
 * wrong acts only on what is not explained yet, and fades from one look to the next. */
static void load_island(visit* self, size_t more)
{
    sr_search* search = self->search;
    const sr_known_lines* loaded = &search->loaded;
    sr_observations observed = cut_island(self);
    const sr_matrix residual = self->plan.is_frame ? search->residual : observed.values;
    const size_t num_bystanders = load_lines(self, observed.real);
    self->energy_before =
        self->plan.is_frame ? search->residual_energy : sr_energy(residual);
    sr_add_lines(&observed,
                 search->steering,
                 &loaded->fit,
                 loaded->amplitudes,
                 1,
                 search->weights,
                 residual,
                 observed.values);
    observed.energy = sr_energy(observed.values) + 1e-32 * observed.frame_energy;

    const double centre = in_island(self, self->site.zone.centre);
    const double bin = search->observed->bin * self->cut.step;
    sr_question question = {
        .stretch = { observed.real ? fabs(centre) : centre,
                     fmin(self->site.zone.radius * self->cut.step, 0.5) },
        .floor = self->plan.floor,
        /* A frame's own rows hold the noise of all other frequencies too. */
        .channels = self->plan.is_frame && self->site.has_hump
                        ? sr_channels_within(search->floor, self->site.zone)
                        : INFINITY,
        .num_bystanders = num_bystanders,
        .fewest = more ? loaded->fit.num_lines - num_bystanders + more : 0,
        .most = sr_min(loaded->fit.num_lines + search->most_lines -
                           search->known.fit.num_lines,
                       observed.values.rows * (self->plan.is_frame ? 2 : 1) /
                           (observed.real ? 4 : 2))
    };
    question.is_skirt = sr_is_skirt(search, &self->site);
    question.view = (sr_zone){ question.stretch.centre, self->plan.bins * bin / 4 };
    question.reach = sr_widened(question.stretch, SR_LOCAL_BINS * bin);
    if (!self->plan.is_frame) {
        /* Further out, a peak may be an alias. */
        question.reach.radius =
            fmin(question.reach.radius,
                 fmax(question.view.radius, question.stretch.radius) + bin);
    }
    for (size_t k = num_bystanders; k < loaded->fit.num_lines; k++) {
        question.fewest = sr_max(
            question.fewest,
            loaded->notes[k].detected ? 0 : loaded->fit.num_lines - num_bystanders);
    }
    sr_ask_for_lobes(
        search, SR_LOCAL_BINS * search->observed->bin, self->cut.step, &question);
    sr_island_load(&search->island, &observed, question);
    sr_fit_copy(&self->answer.fit, &loaded->fit);
}

/* Moves a line of the island's to the end of the known ones. */
static void
return_line(visit* self, sr_line line, sr_line_notes notes, const sr_complex* amplitudes)
{
    sr_known_lines* known = &self->search->known;
    const size_t place = known->fit.num_lines;
    const bool real = self->search->observed->real;
    sr_rescale_line(&line, 1 / self->cut.step);
    line.freq += self->cut.centre;
    line.freq = line.kind == SR_OFFSET ? 0 : real ? line.freq : sr_wrap(line.freq);
    line.freq = line.kind == SR_PINNED ? fabs(line.freq) : line.freq;
    sr_add_known(known, line, notes, amplitudes);
    if (real) {
        sr_fold_line(&known->fit.lines[place],
                     sr_amplitudes_of(known, place),
                     known->num_channels);
    }
}

/* The offset stays the first of the known lines. */
static void put_offset_first(sr_known_lines* known)
{
    for (size_t k = 1; k < known->fit.num_lines; k++) {
        if (known->fit.lines[k].kind == SR_OFFSET) {
            sr_swap_known(known, 0, k);
        }
    }
}

static void return_unchanged(visit* self)
{
    sr_known_lines* loaded = &self->search->loaded;
    sr_remove_known(&self->search->known, self->is_loaded);
    for (size_t k = 0; k < loaded->fit.num_lines; k++) {
        return_line(
            self, loaded->fit.lines[k], loaded->notes[k], sr_amplitudes_of(loaded, k));
    }
    put_offset_first(&self->search->known);
}

static void return_answer(visit* self, sr_depth depth, double change)
{
    sr_search* search = self->search;
    sr_island* island = &search->island;
    sr_fit* fit = &self->answer.fit;
    const size_t first = island->question.num_bystanders;
    double variances[SR_MAX_MODEL];
    double gains[SR_MAX_MODEL];
    double surpluses[SR_MAX_MODEL];
    sr_find_error_bars(island, &self->answer, variances);
    sr_find_surpluses(island, &self->answer, gains, surpluses);
    sr_remove_known(&search->known, self->is_loaded);
    sr_project(&island->projection, fit);
    for (size_t k = 0; k < fit->num_lines; k++) {
        sr_line_notes notes = { .energy = sr_energy_shown(island, fit, k, gains[k]),
                                .freq_variance = variances[k] / sr_square(self->cut.step),
                                .level = self->answer.floor.level,
                                .detected =
                                    surpluses[k] >= 0 || search->options->num_tones == 0,
                                .explained_level = self->site.explained_level,
                                .explained_bins = self->site.explained_bins,
                                .explained_sidebands = self->site.explained_sidebands,
                                .explanations = self->site.explanations };
        if (k < first) {
            notes = search->loaded.notes[k];
        }
        if (depth == SR_EXPLAIN && (k >= first || fit->lines[k].kind == SR_OFFSET)) {
            /* A line away from the strongest has not had a turn of its own. */
            const bool apart =
                k > first && (self->answer.raised || fit->lines[first].envelope) &&
                sr_bins_apart(island, fit->lines[k].freq, fit->lines[first].freq) >
                    SR_NEIGHBOUR_BINS &&
                sr_fit_clearance(fit, fit->lines[k].freq, k) >
                    SR_NEIGHBOUR_BINS * island->observed.bin;
            notes.explained_level =
                self->is_provisional || apart ? 0 : self->plan.floor.level;
            notes.explained_bins = self->plan.bins;
            notes.explanations++;
            notes.explained_sidebands =
                self->site.has_envelope ? self->plan.num_sidebands : 0;
        }
        notes.fitted = true;
        notes.disturbance = depth == SR_REFINE ? INFINITY : notes.disturbance;
        notes.stale_bins =
            k >= first && change > 10 * notes.level ? self->plan.bins / 2 : 0;
        sr_complex amplitudes[SR_MAX_CHANNELS];
        sr_line_amplitudes(&island->projection, k, amplitudes);
        return_line(self, fit->lines[k], notes, amplitudes);
    }
    put_offset_first(&search->known);
    if (fit->num_lines == first && search->num_empty < SR_MAX_EMPTY &&
        (depth == SR_EXPLAIN || !self->site.has_hump)) {
        search->empty[search->num_empty++] = (sr_empty_place){
            self->site.zone,
            sr_level_beside(search->floor,
                            sr_widened(self->site.zone, search->observed->bin))
                .level,
            self->site.has_hump
        };
    }
}

/* Returns the energy by which the answer changes the residual. */
static double conclude(visit* self, sr_depth depth)
{
    sr_search* search = self->search;
    double change = 0;
    if (isinf(self->answer.fit.cost)) {
        return_unchanged(self);
    } else {
        change = self->energy_before -
                 sr_residual_of(&search->island, &self->answer.fit)->energy;
        return_answer(self, depth, change);
    }
    sr_envelopes_keep(&search->envelopes, 0, &search->known.fit);
    if (self->plan.is_frame) {
        /* The next such island takes its rows from the residual. */
        sr_subtract_known(search);
    } else {
        search->residual_energy =
            fmax(search->residual_energy - change, 1e-3 * search->residual_energy);
    }
    return fabs(change);
}

static bool is_open(const sr_site* site, sr_island_plan plan)
{
    return site->is_reported && site->explanations < MOST_EXPLANATIONS &&
           (site->is_new || plan.floor.level < FALLEN * site->explained_level ||
            (site->has_envelope && plan.bins > GROWN * site->explained_bins) ||
            plan.num_sidebands > site->explained_sidebands);
}

/* Whether its lines or their error bars would come out otherwise now. */
static bool is_stale(const sr_site* site, sr_island_plan plan)
{
    return site->num_lines > 0 &&
           (site->seed_energy > 0 ||
            site->disturbance > (site->is_reported && !site->has_envelope
                                     ? SLIGHT_DISTURBANCE
                                     : sr_square(WOBBLE)) *
                                    plan.floor.level ||
            (site->is_reported && !site->has_envelope &&
             fabs(log(plan.floor.level / site->level)) > SLIGHT_LEVEL_CHANGE));
}

/* What the sites of one pass have changed. The spectrum still holds it. */
typedef struct {
    size_t count;
    struct {
        sr_zone zone; /* that its envelope or its new lines take in */
        double energy;
    } at[SR_MAX_SITES];
} changes;

/* A site that a change has spoilt, or that may be its image, is better explained after
 * the next look. */
static bool has_to_wait(const sr_search* search,
                        const changes* made,
                        const sr_site* site,
                        double level)
{
    bool waits = site->waits;
    const double lobe = sr_is_scattered(search) && search->spectrum.num_lobes > 0
                            ? search->spectrum.lobes[0].gain
                            : 0;
    for (size_t i = 0; i < made->count; i++) {
        waits |= SPOILT * lobe * made->at[i].energy > site->energy;
        const double gap = sr_gap_between(made->at[i].zone, site->zone);
        waits |=
            gap < 0 || (gap < SPOILT_BINS * search->observed->bin &&
                        sr_leak_at(search, made->at[i].energy, gap) > SPOILT * level);
    }
    return waits;
}

static void disturb_others(sr_search* search, const changes* made)
{
    sr_known_lines* known = &search->known;
    for (size_t k = 0; k < known->fit.num_lines; k++) {
        for (size_t i = 0; i < made->count; i++) {
            const double distance =
                sr_distance(made->at[i].zone.centre, known->fit.lines[k].freq);
            known->notes[k].disturbance +=
                sr_leak_at(search, made->at[i].energy, distance);
        }
    }
}

/* By the answer's envelopes, and around its new lines, which another island would find
 * again. */
static sr_zone zone_taken(const visit* self)
{
    const double bin = self->search->observed->bin;
    const sr_fit* fit = &self->answer.fit;
    sr_zone zone = self->site.zone;
    for (size_t k = self->search->island.question.num_bystanders; k < fit->num_lines;
         k++) {
        const double distance = sr_distance(
            self->cut.centre + fit->lines[k].freq / self->cut.step, zone.centre);
        const double found =
            distance > self->site.zone.radius ? distance + SR_LOCAL_BINS * bin : 0;
        zone.radius =
            fmax(zone.radius, fit->lines[k].envelope ? self->plan.bins / 2 * bin : found);
    }
    return zone;
}

/* Returns whether the change calls for a new look. */
static bool take_turn(visit* self, sr_depth depth, changes* made)
{
    sr_search* search = self->search;
    const sr_site* site = &self->site;
    const sr_trial* answer = &self->answer;
    const double bin = search->observed->bin;
    self->is_provisional = !sr_explain(
        &search->island, depth, search->together ? SR_ROUGH : SR_FINE, &self->answer);
    const double change = conclude(self, depth);
    /* In a raised noise, lines that stay the same ones only wobble. */
    const bool same = depth != SR_EXPLAIN &&
                      answer->fit.num_lines == search->loaded.fit.num_lines &&
                      site->seed_energy == 0;
    const double level = fmax(same ? answer->noise.level : answer->floor.level,
                              SR_EXACT * search->tariff.least_gain);
    const bool lossy = self->cut.lost > SLIGHT_LOSS && answer->fit.num_lines > 0;
    const bool felt =
        site->is_reported && change > WOBBLE * level &&
        (((lossy || answer->raised) && change > sr_square(WOBBLE) * level) ||
         sr_is_felt(
             search, sr_widened(site->zone, SR_NEIGHBOUR_BINS * bin), change, level));
    const bool drowned =
        lossy && self->cut.lost > HEAVY_LOSS && site->energy < search->residual_energy;
    if (felt && depth == SR_EXPLAIN && !drowned) {
        search->leaks = false;
    } else {
        search->leaks |=
            drowned || (lossy && site->seed_energy == 0 && (!felt || search->together));
    }
    if (felt || site->seed_energy > 0) {
        made->at[made->count].zone = depth == SR_EXPLAIN ? zone_taken(self) : site->zone;
        made->at[made->count++].energy = change;
    }
    return felt || self->is_provisional;
}

bool sr_visit_sites(sr_search* search, sr_depth most)
{
    sr_site sites[SR_MAX_SITES];
    const size_t count = sr_list_sites(search, sites);
    size_t num_new = 0;
    for (size_t i = 0; i < count; i++) {
        num_new += sites[i].is_new && sites[i].num_lines > 0;
    }
    changes made;
    visit self;
    bool again = false;
    made.count = 0;
    self.search = search;
    for (const sr_site* site = sites; site < sites + count; site++) {
        self.site = *site;
        self.plan = sr_plan_island(search, site);
        const bool open = most == SR_EXPLAIN && is_open(site, self.plan) &&
                          !sr_deadline_passed(search->deadline);
        if (open && has_to_wait(search, &made, site, self.plan.floor.level)) {
            again = true;
        } else if (open || (most == SR_REFINE ? site->seed_energy > 0
                                              : is_stale(site, self.plan))) {
            self.takes_sidebands = open;
            load_island(&self, 0);
            search->island.question.may_wait =
                site->explanations < MOST_WAITS &&
                (num_new > (site->is_new && site->num_lines > 0) || made.count > 0);
            again |= take_turn(&self,
                               open               ? SR_EXPLAIN
                               : most < SR_POLISH ? most
                                                  : SR_POLISH,
                               &made);
        }
    }
    disturb_others(search, &made);
    search->together = false;
    return again;
}

bool sr_split_site(sr_search* search, const sr_site* site, double loss)
{
    visit self = { .search = search,
                   .site = *site,
                   .plan = sr_plan_island(search, site) };
    sr_island* island = &search->island;
    load_island(&self, 1);
    sr_trial before = self.answer;
    sr_assess(island, &before);
    sr_explain(island, SR_EXPLAIN, SR_FINE, &self.answer);
    const bool splits = self.answer.fit.num_lines > before.fit.num_lines &&
                        sr_advantage(island, &before, &self.answer) < loss;
    if (!splits) {
        self.answer.fit.cost = INFINITY;
    }
    conclude(&self, SR_EXPLAIN);
    return splits;
}

void sr_measure_together(sr_search* search)
{
    sr_island* island = &search->island;
    sr_trial trial;
    sr_load_frame(search, &trial.fit);
    sr_adopt_fit(search, &trial.fit, false);
    sr_assess(island, &trial);
    double variances[SR_MAX_MODEL];
    double gains[SR_MAX_MODEL];
    double surpluses[SR_MAX_MODEL];
    sr_find_error_bars(island, &trial, variances);
    sr_find_surpluses(island, &trial, gains, surpluses);
    for (size_t k = 0; k < trial.fit.num_lines; k++) {
        sr_line_notes* notes = &search->known.notes[k];
        notes->freq_variance = variances[k];
        notes->level = trial.floor.level;
        notes->detected = surpluses[k] >= 0 || search->options->num_tones == 0;
    }
    search->residual_energy = sr_residual_of(island, &trial.fit)->energy;
}
