/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The option `positions`, from text and from numbers. */
#include "settings.h"
#include "support/numbers.h"
#include <string.h>

static sr_status refuse(const char* text, const char* place)
{
    return sr_fail(
        SR_ERROR_ARGUMENT,
        "positions is %.80s, which cannot be read from '%.20s' on: give X,X,... "
        "on a line, X:Y,X:Y,... in a plane, or ring:ELEMENTS,RADIUS",
        text,
        place);
}

static sr_status check_count(double count)
{
    return count >= 2 && count <= SR_MAX_CHANNELS && count == floor(count)
               ? SR_OK
               : sr_fail(SR_ERROR_ARGUMENT,
                         "positions has %g elements, but an array has 2 to %d",
                         count,
                         SR_MAX_CHANNELS);
}

sr_status sr_options_set_positions(sr_options* options,
                                   size_t num_elements,
                                   const double* x,
                                   const double* y)
{
    if (!options || (num_elements > 0 && !x)) {
        return sr_fail(SR_ERROR_ARGUMENT, "the options or the positions are NULL");
    }
    if (num_elements > 0 && check_count((double)num_elements) != SR_OK) {
        return SR_ERROR_ARGUMENT;
    }
    sr_positions positions = { .count = num_elements, .planar = num_elements > 0 && y };
    for (size_t e = 0; e < num_elements; e++) {
        positions.x[e] = x[e];
        positions.y[e] = y ? y[e] : 0;
        if (!isfinite(positions.x[e]) || !isfinite(positions.y[e])) {
            return sr_fail(SR_ERROR_ARGUMENT,
                           "the position of element %zu is not a finite number",
                           e);
        }
    }
    options->positions = positions;
    return SR_OK;
}

size_t
sr_options_get_positions(const sr_options* options, const double** x, const double** y)
{
    *x = options->positions.x;
    *y = options->positions.planar ? options->positions.y : NULL;
    return options->positions.count;
}

sr_status sr_circular_array(size_t num_elements, double radius, double* x, double* y)
{
    if (check_count((double)num_elements) != SR_OK) {
        return SR_ERROR_ARGUMENT;
    }
    if (!(radius > 0 && isfinite(radius))) {
        return sr_fail(
            SR_ERROR_ARGUMENT, "the ring's radius is %g, but must be above 0", radius);
    }
    for (size_t e = 0; e < num_elements; e++) {
        const sr_complex turn = sr_phasor((double)e / (double)num_elements);
        x[e] = radius * __imag__ turn;
        y[e] = radius * __real__ turn;
    }
    return SR_OK;
}

/* Returns false, and stays, if no number is next. */
static bool take_number(const char** cursor, double* value)
{
    const char* end = sr_scan_number(*cursor, value);
    if (end == *cursor) {
        return false;
    }
    *cursor = end + strspn(end, " ");
    return true;
}

static bool take_mark(const char** cursor, char mark)
{
    const bool found = **cursor == mark;
    *cursor += found;
    return found;
}

static sr_status read_ring(const char* text, const char* cursor, sr_positions* ring)
{
    double count = 0;
    double radius = 0;
    if (!take_number(&cursor, &count) || !take_mark(&cursor, ',') ||
        !take_number(&cursor, &radius) || *cursor) {
        return refuse(text, cursor);
    }
    if (check_count(count) != SR_OK) {
        return SR_ERROR_ARGUMENT;
    }
    ring->count = (size_t)count;
    ring->planar = true;
    return sr_circular_array(ring->count, radius, ring->x, ring->y);
}

static sr_status read_list(const char* text, sr_positions* list)
{
    const char* cursor = text;
    list->planar = strchr(text, ':') != NULL;
    do {
        if (list->count == SR_MAX_CHANNELS) {
            return sr_fail(SR_ERROR_ARGUMENT,
                           "positions has more than %d elements",
                           SR_MAX_CHANNELS);
        }
        const size_t e = list->count++;
        if (!take_number(&cursor, &list->x[e]) ||
            (list->planar &&
             !(take_mark(&cursor, ':') && take_number(&cursor, &list->y[e])))) {
            return refuse(text, cursor);
        }
        if (*cursor && !take_mark(&cursor, ',') && cursor[-1] != ' ') {
            return refuse(text, cursor);
        }
        cursor += strspn(cursor, " ");
    } while (*cursor);
    return SR_OK;
}

sr_status sr_options_read_positions(sr_options* options, const char* text)
{
    static const char ring[] = "ring:";
    sr_positions read = { 0 };
    sr_status status = SR_OK;
    if (strncmp(text, ring, strlen(ring)) == 0) {
        status = read_ring(text, text + strlen(ring), &read);
    } else if (strcmp(text, "none") != 0) {
        status = read_list(text, &read);
    }
    return status == SR_OK ? sr_options_set_positions(
                                 options, read.count, read.x, read.planar ? read.y : NULL)
                           : status;
}
