/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "settle.h"
#include "collapse.h"
#include "drift.h"
#include "escape.h"
#include "greedy.h"

void sr_settle(sr_search* search, sr_fit* fit, bool grown)
{
    sr_prune(search, fit);
    const sr_fit before = *fit;
    sr_search_side_lobes(search, fit);
    /* A count with room to spare has had no reason to leave a tone out. */
    if (!sr_is_counting(search) || !sr_open_regions(search, fit) ||
        sr_is_crowded(search, fit)) {
        sr_exchange_tones(search, fit);
    }
    if (!grown || !sr_same_tones(&before, fit) || sr_has_band(search)) {
        sr_grow(search, fit);
        sr_prune(search, fit);
    }
    sr_merge_collapsed(search, fit);
    sr_drop_ghosts(search, fit);
}
