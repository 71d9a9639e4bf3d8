/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SUPERRES_APPS_SOLVER_H
#define SUPERRES_APPS_SOLVER_H

#include <superres/framer.h>
#include <superres/superres.h>

/* What turns frames into results: the tone estimator or the direction finder. Each
 * thread creates its own from the command's settings. */
typedef struct {
    const void* settings;
    bool finds_angles;
    sr_status (*create)(void** solver, const void* settings, const sr_options* options);
    sr_status (*create_result)(void* solver, sr_result** result);
    sr_status (*solve)(void* solver, const sr_recorded_frame* frame, sr_result* result);
    void (*interrupt)(void* solver);
    void (*destroy)(void* solver);
} solver_kind;

#endif
