/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "settings.h"
#include <locale.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

const char* sr_scan_number(const char* text, double* value)
{
    /* A GUI host may have set a locale with a decimal comma. */
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    const locale_t host = uselocale(plain);
    char* end = NULL;
    *value = strtod(text, &end);
    uselocale(host);
    if (plain) {
        freelocale(plain);
    }
    return isnan(*value) ? text : end;
}

static double prefix_factor(char prefix)
{
    switch (prefix) {
    case 'k':
    case 'K':
        return 1e3;
    case 'M':
        return 1e6;
    case 'G':
        return 1e9;
    default:
        return 1;
    }
}

sr_status sr_parse_number(const char* text, double* value)
{
    if (!text || !value) {
        return sr_fail(SR_ERROR_ARGUMENT, "the number's text or destination is NULL");
    }
    double number = 0;
    const char* digits_end = sr_scan_number(text, &number);
    const char* rest = digits_end + strspn(digits_end, " ");
    const double factor = prefix_factor(*rest);
    rest += factor > 1;
    if (digits_end == text || rest[strspn(rest, " ")] != '\0') {
        return sr_fail(
            SR_ERROR_ARGUMENT,
            "'%.80s' is not a number: write it like 2400000, 2.4e6, 2400k or 2.4M",
            text);
    }
    /* 4.1 * 1e6 is not quite 4100000, but 4.1M is. */
    const double scaled = number * factor;
    const bool whole = factor > 1 && fabs(scaled - round(scaled)) <= 4e-16 * fabs(scaled);
    *value = whole ? round(scaled) : scaled;
    return SR_OK;
}
