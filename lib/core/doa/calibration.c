/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "doa_data.h"
#include <complex.h>
#include <string.h>

/* The reference must be this many times stronger than anything else. */
static const double MIN_CONTRAST = 4;

sr_status sr_doa_set_calibration(sr_doa* doa, const double* gains)
{
    const size_t num_elements = doa->geometry.num_elements;
    for (size_t e = 0; gains && e < num_elements; e++) {
        const double magnitude = hypot(gains[2 * e], gains[2 * e + 1]);
        if (!(magnitude > 1e-12 && magnitude < 1e12)) {
            return sr_fail(
                SR_ERROR_ARGUMENT,
                "the calibration of element %zu has magnitude %g: give one from 1e-12 to "
                "1e12, and leave a dead element out with the mask",
                e,
                magnitude);
        }
    }
    for (size_t e = 0; e < num_elements; e++) {
        doa->gains[e] = gains ? gains[2 * e] + I * gains[2 * e + 1] : 1;
    }
    return SR_OK;
}

const double* sr_doa_calibration(const sr_doa* doa) { return (const double*)doa->gains; }

static sr_status find_reference(sr_doa* doa)
{
    const size_t live = doa->subspace.size;
    if (live < 2) {
        return sr_fail(
            SR_ERROR_TOO_FEW_SAMPLES,
            "cannot calibrate: %zu elements have a signal: connect the reference to all",
            live);
    }
    sr_subspace_split(&doa->subspace, NULL);
    const double contrast =
        doa->subspace.powers[live - 1] / doa->subspace.powers[live - 2];
    if (!(contrast >= MIN_CONTRAST)) {
        return sr_fail(SR_ERROR_ARGUMENT,
                       "cannot calibrate: the strongest signal is only %.1f dB above the "
                       "rest: raise "
                       "the reference, or switch other sources off",
                       10 * log10(contrast));
    }
    return SR_OK;
}

sr_status sr_doa_check_reference(const sr_doa* doa, double reference_angle)
{
    const double limit = doa->geometry.compass ? 360 : 90;
    if (reference_angle != SR_SPLITTER && !(fabs(reference_angle) <= limit)) {
        return sr_fail(SR_ERROR_ARGUMENT,
                       "the reference angle is %g, but must be from -%g to %g degrees",
                       reference_angle,
                       limit,
                       limit);
    }
    return SR_OK;
}

sr_status sr_doa_calibrate(sr_doa* doa, const sr_frame* frame, double reference_angle)
{
    const sr_geometry* geometry = &doa->geometry;
    const bool from_splitter = reference_angle == SR_SPLITTER;
    sr_status status = sr_doa_check_reference(doa, reference_angle);
    status = status == SR_OK && !from_splitter ? sr_geometry_check(geometry) : status;
    status = status == SR_OK ? sr_doa_load(doa, frame, NULL) : status;
    status = status == SR_OK ? find_reference(doa) : status;
    if (status != SR_OK) {
        return status;
    }
    sr_complex expected[SR_MAX_ELEMENTS];
    sr_respond(geometry,
               from_splitter ? 0 : sr_place_of(geometry, reference_angle),
               expected,
               NULL);
    const size_t size = doa->subspace.size;
    const size_t* element = doa->subspace.element;
    const sr_complex* found = doa->subspace.vectors + (size - 1) * size;
    sr_complex gains[SR_MAX_ELEMENTS];
    memcpy(gains, doa->gains, sizeof gains);
    for (size_t i = 0; i < size; i++) {
        gains[element[i]] =
            found[i] / found[0] *
            (from_splitter ? 1 : expected[element[0]] / expected[element[i]]);
    }
    return sr_doa_set_calibration(doa, (const double*)gains);
}
