/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "side_lobes.h"

enum { MAX_SWEEPS = 4 };

bool sr_may_go_on(sr_island* island, const sr_trial* trial)
{
    return !sr_is_exact(island, &trial->fit) && !sr_deadline_passed(island->deadline);
}

bool sr_refine_and_offer(sr_island* island, sr_trial* best, sr_trial* trial)
{
    sr_refine(island, &trial->fit, SR_ROUGH);
    if (!(trial->fit.cost < best->fit.cost)) {
        return false;
    }
    sr_assess(island, trial);
    if (!sr_offer(island, best, trial)) {
        return false;
    }
    sr_refine(island, &best->fit, SR_FINE);
    sr_assess(island, best);
    return true;
}

/* Move 2i is up by lobe i, and move 2i + 1 is down by it. */
static void move_by_lobe(const sr_island* island, sr_line* line, size_t move)
{
    const double offset = island->question.lobes[move / 2];
    sr_move_line(line, move % 2 ? -offset : offset, island->observed.real);
}

/* With second == first, one line moves alone. */
static bool
try_lobes(sr_island* island, sr_trial* best, size_t moves, size_t first, size_t second)
{
    sr_trial trial;
    for (size_t i = 0;
         i < (first == second ? moves : moves * moves) && sr_may_go_on(island, best);
         i++) {
        sr_fit_copy(&trial.fit, &best->fit);
        move_by_lobe(island, &trial.fit.lines[first], i % moves);
        if (first != second) {
            move_by_lobe(island, &trial.fit.lines[second], i / moves);
        }
        if (sr_refine_and_offer(island, best, &trial)) {
            return true;
        }
    }
    return false;
}

static bool sweep_lobes(sr_island* island, sr_trial* best, size_t moves, bool pairs)
{
    const sr_fit* fit = &best->fit;
    const double reach = fmin(4 * island->question.lobes[0], 8 * island->observed.bin);
    bool improved = false;
    for (size_t first = 0; first < fit->num_lines; first++) {
        for (size_t second = first + pairs; second < (pairs ? fit->num_lines : first + 1);
             second++) {
            if (sr_is_mobile(&fit->lines[first]) && sr_is_mobile(&fit->lines[second]) &&
                sr_distance(fit->lines[first].freq, fit->lines[second].freq) < reach) {
                improved |= try_lobes(island, best, moves, first, second);
            }
        }
    }
    return improved;
}

void sr_search_side_lobes(sr_island* island, sr_trial* trial)
{
    const size_t moves = 2 * island->question.num_lobes;
    for (int sweep = 0; moves > 0 && sweep < MAX_SWEEPS; sweep++) {
        if (!sweep_lobes(island, trial, moves, false) &&
            !sweep_lobes(island, trial, moves, true)) {
            return;
        }
    }
}
