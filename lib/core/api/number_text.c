/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "settings.h"
#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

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

typedef struct {
    const char* name;
    double factor;
} scale;

static const scale PREFIXES[] = { { "k", 1e3 }, { "K", 1e3 }, { "M", 1e6 },
                                  { "G", 1e9 }, { "", 1 },    { NULL, 0 } };

/* Micro is typed with either of Unicode's two letters. */
static const scale TIMES[] = { { "s", 1 },     { "sec", 1 },        { "ms", 1e-3 },
                               { "us", 1e-6 }, { "\u00b5s", 1e-6 }, { "\u03bcs", 1e-6 },
                               { "ns", 1e-9 }, { "min", 60 },       { "h", 3600 },
                               { NULL, 0 } };

static const char* const RATE_UNITS[] = { "Hz", "S/s", "Sa/s", "sps", NULL };

static const char* const EXAMPLES[] = {
    [SR_PLAIN_NUMBER] = "2400000, 2.4e6, 2400k or 2.4M",
    [SR_FREQUENCY] = "2400000, 2.4e6, 2.4M or 2.4MHz",
    [SR_RATE] = "2400000, 2.4e6, 2.4M, 2.4MHz, 2.4MS/s or 2.4Msps",
    [SR_DURATION] = "0.25, 250ms, 10s or 1min"
};
static const char LENGTH_EXAMPLES[] =
    "1024 or 2.4M samples, or as a time: 250ms, 10s, 1min";

/* A number, and what follows it without the blanks around that. */
typedef struct {
    double number;
    char suffix[8];
} reading;

static bool split(const char* text, reading* read)
{
    static const char blanks[] = " \t\r\n";
    const char* digits_end = sr_scan_number(text, &read->number);
    const char* suffix = digits_end + strspn(digits_end, blanks);
    const size_t length = strcspn(suffix, blanks);
    snprintf(read->suffix, sizeof read->suffix, "%.*s", (int)length, suffix);
    return digits_end != text && length < sizeof read->suffix &&
           suffix[length + strspn(suffix + length, blanks)] == '\0';
}

/* A factor is 0 for an unknown suffix. */
static double time_factor(const char* suffix)
{
    const scale* time = TIMES;
    while (time->name && strcmp(time->name, suffix) != 0) {
        time++;
    }
    return time->factor;
}

static bool is_unit(const char* text, sr_quantity quantity)
{
    for (size_t i = 0; RATE_UNITS[i]; i++) {
        const bool applies = quantity == SR_RATE || (quantity == SR_FREQUENCY && i == 0);
        if (applies && strcasecmp(text, RATE_UNITS[i]) == 0) {
            return true;
        }
    }
    return false;
}

static double prefix_factor(const char* suffix, sr_quantity quantity)
{
    for (const scale* prefix = PREFIXES; prefix->name; prefix++) {
        const size_t length = strlen(prefix->name);
        if (strncmp(suffix, prefix->name, length) == 0 &&
            (!suffix[length] || is_unit(suffix + length, quantity))) {
            return prefix->factor;
        }
    }
    /* Of the letters that are often typed small, only m has a second meaning. */
    if (*suffix == 'g' && is_unit(suffix + 1, quantity)) {
        return 1e9;
    }
    return quantity == SR_FREQUENCY && strcmp(suffix, "mHz") == 0 ? 1e-3 : 0;
}

static double factor_of(const char* suffix, sr_quantity quantity)
{
    const double seconds = quantity == SR_DURATION ? time_factor(suffix) : 0;
    return seconds > 0 ? seconds : prefix_factor(suffix, quantity);
}

/* 4.1 * 1e6 is not quite 4100000, but 4.1M is. */
static double scaled(double number, double factor)
{
    if (factor < 1) {
        return number / round(1 / factor);
    }
    const double value = number * factor;
    const bool whole = factor > 1 && fabs(value - round(value)) <= 4e-16 * fabs(value);
    return whole ? round(value) : value;
}

/* Writes the text with another character, or with none, in place of each `old`. */
static const char* respell(const char* text, char old, char other, char* out, size_t size)
{
    size_t length = 0;
    for (; *text && length + 1 < size; text++) {
        out[length] = (char)(*text == old ? other : *text);
        length += out[length] != '\0';
    }
    out[length] = '\0';
    return out;
}

static bool reads_as(const char* text, sr_quantity quantity)
{
    reading read;
    return split(text, &read) && factor_of(read.suffix, quantity) > 0;
}

/* Whether three digits follow each comma. */
static bool groups_thousands(const char* text)
{
    for (const char* comma = text; (comma = strchr(comma, ',')); comma++) {
        if (strspn(comma + 1, "0123456789") != 3) {
            return false;
        }
    }
    return true;
}

/* Names the spellings that the text may stand for, or else gives the examples. */
static sr_status refuse(const char* text, sr_quantity quantity, const char* examples)
{
    char spellings[3][48];
    const char* meant[3];
    size_t count = 0;
    const char* tried[] = {
        groups_thousands(text) ? respell(text, ',', '\0', spellings[0], sizeof *spellings)
                               : "",
        respell(text, ',', '.', spellings[1], sizeof *spellings),
        quantity != SR_DURATION ? respell(text, 'm', 'M', spellings[2], sizeof *spellings)
                                : ""
    };
    for (size_t i = 0; i < 3 && strlen(text) < sizeof *spellings; i++) {
        if (strcmp(tried[i], text) != 0 && reads_as(tried[i], quantity)) {
            meant[count++] = tried[i];
        }
    }
    if (count == 0) {
        return sr_fail(SR_ERROR_ARGUMENT,
                       "'%.80s' is not a number: write it like %s",
                       text,
                       examples);
    }
    return sr_fail(SR_ERROR_ARGUMENT,
                   "'%.80s' is not a number with one meaning: write %s%s%s",
                   text,
                   meant[0],
                   count > 1 ? " or " : "",
                   count > 1 ? meant[1] : "");
}

sr_status sr_parse_quantity(const char* text, sr_quantity quantity, double* value)
{
    if (!text || !value || (unsigned)quantity > SR_DURATION) {
        return sr_fail(
            SR_ERROR_ARGUMENT,
            "the number's text or destination is NULL, or its quantity unknown");
    }
    reading read;
    const double factor = split(text, &read) ? factor_of(read.suffix, quantity) : 0;
    if (factor == 0) {
        return refuse(text, quantity, EXAMPLES[quantity]);
    }
    *value = scaled(read.number, factor);
    return SR_OK;
}

sr_status sr_parse_number(const char* text, double* value)
{
    return sr_parse_quantity(text, SR_PLAIN_NUMBER, value);
}

sr_status sr_parse_length(const char* text, double sample_rate, uint64_t* samples)
{
    if (!text || !samples) {
        return sr_fail(SR_ERROR_ARGUMENT, "the length's text or destination is NULL");
    }
    reading read;
    if (!split(text, &read) || factor_of(read.suffix, SR_DURATION) == 0) {
        return refuse(text, SR_DURATION, LENGTH_EXAMPLES);
    }
    const bool is_time = time_factor(read.suffix) > 0;
    if (is_time && !(sample_rate > 0)) {
        return sr_fail(SR_ERROR_ARGUMENT,
                       "'%.80s' is a time, but the rate is unknown: give sample_rate",
                       text);
    }
    const double value = scaled(read.number, factor_of(read.suffix, SR_DURATION));
    const double count = is_time ? round(value * sample_rate) : value;
    if (is_time && value > 0 && count == 0) {
        return sr_fail(SR_ERROR_ARGUMENT,
                       "'%.80s' is less than a sample at %.12g samples per second",
                       text,
                       sample_rate);
    }
    /* Beyond 2^53 a double has lost the last digits. */
    if (!(value >= 0 && count <= 0x1p53) || count != floor(count)) {
        return sr_fail(
            SR_ERROR_ARGUMENT,
            "'%.80s' is not a whole number of samples from 0 to 2^53: write it "
            "like %s",
            text,
            LENGTH_EXAMPLES);
    }
    *samples = (uint64_t)count;
    return SR_OK;
}
