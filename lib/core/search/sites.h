/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_SITES_H
#define SR_SITES_H

/* Groups the known lines and the humps into sites, each of which gets one island, and
 * chooses that island's width. */

#include "state.h"

typedef struct {
    sr_zone zone;
    double energy;
    bool has_hump;    /* one that has not been explained */
    bool is_new;      /* it has that, or a line that has not been explained */
    bool waits;       /* for the lines that stand on it */
    bool is_reported; /* strong enough that it may be */
    size_t num_lines;
    double seed_energy; /* of its lines that are still in the residual */
    bool has_envelope;
    double level, disturbance; /* the most of its lines' */

    /* The least, and of the rest the most, of its lines' notes. */
    double explained_level, explained_bins;
    size_t explained_sidebands;
    int explanations;
} sr_site;

enum { SR_MAX_SITES = SR_MAX_MODEL + SR_MAX_HUMPS };

/* sites: [SR_MAX_SITES], strongest first. Returns their number. */
size_t sr_list_sites(const sr_search* search, sr_site* sites);

typedef struct {
    double bins;
    bool is_frame; /* the island has the frame's own rows, and is not cut */
    bool is_real;
    sr_level floor;
    size_t num_sidebands;
} sr_island_plan;

sr_island_plan sr_plan_island(const sr_search* search, const sr_site* site);

/* Whether a hump without lines may be what a stronger line has left. */
bool sr_is_skirt(const sr_search* search, const sr_site* site);

/* Whether a known line outside the site may be a part of the site's envelope. */
bool sr_may_be_sideband(const sr_search* search,
                        const sr_site* site,
                        sr_island_plan plan,
                        size_t line);

#endif
