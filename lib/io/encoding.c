/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "encoding.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

sample_encoding encoding_make(char kind, size_t size)
{
    const double half_range = ldexp(1, (int)(8 * size - 1));
    return (sample_encoding){ .kind = kind,
                              .size = size,
                              .zero = kind == 'u' ? half_range - 0.5 : 0,
                              .scale = kind == 'f' ? 1 : 1 / half_range };
}

static const char* standard_name(const char* name)
{
    static const char* const aliases[][2] = {
        { "cs8", "ci8" },        { "cs16", "ci16" },       { "cs32", "ci32" },
        { "sc8", "ci8" },        { "sc16", "ci16" },       { "fc32", "cf32" },
        { "fc64", "cf64" },      { "f32", "rf32" },        { "f64", "rf64" },
        { "complex64", "cf32" }, { "complex128", "cf64" },
    };
    for (size_t i = 0; i < COUNT_OF(aliases); i++) {
        if (strcasecmp(name, aliases[i][0]) == 0) {
            return aliases[i][1];
        }
    }
    return name;
}

bool encoding_parse(const char* name, sample_encoding* encoding)
{
    static const struct {
        const char* name;
        size_t size;
    } types[] = { { "f32", 4 }, { "f64", 8 }, { "i32", 4 }, { "i16", 2 },
                  { "i8", 1 },  { "u32", 4 }, { "u16", 2 }, { "u8", 1 } };
    name = standard_name(name);
    if (strspn(name, "cCrR") != 1) {
        return false;
    }
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        const size_t length = strlen(types[i].name);
        if (strncasecmp(name + 1, types[i].name, length) == 0) {
            const char* order = name + 1 + length;
            *encoding = encoding_make(types[i].name[0], types[i].size);
            encoding->is_complex = strspn(name, "cC") == 1;
            encoding->big_endian = strcasecmp(order, "_be") == 0;
            return encoding->big_endian || !*order || strcasecmp(order, "_le") == 0;
        }
    }
    return false;
}

void encoding_name(const sample_encoding* encoding, char name[16])
{
    const char* order = encoding->big_endian ? "_be" : "_le";
    snprintf(name,
             16,
             "%c%c%d%s",
             encoding->is_complex ? 'c' : 'r',
             encoding->kind,
             (uint8_t)(8 * encoding->size),
             encoding->size > 1 ? order : "");
}

static inline double to_number(uint64_t bits, char kind, size_t size)
{
    const unsigned spare_bits = 64 - 8 * size;
    if (kind == 'i') {
        return (double)((int64_t)(bits << spare_bits) >> spare_bits);
    }
    if (kind == 'u') {
        return (double)bits;
    }
    const union {
        uint32_t bits;
        float value;
    } narrow = { (uint32_t)bits };
    const union {
        uint64_t bits;
        double value;
    } wide = { bits };
    return size == sizeof(float) ? narrow.value : wide.value;
}

/* Inlined with a constant size, so that each size gets its own unrolled loop. */
static inline __attribute__((always_inline)) void decode_sized(sample_encoding encoding,
                                                               size_t size,
                                                               const uint8_t* bytes,
                                                               size_t count,
                                                               double* values)
{
    for (size_t i = 0; i < count; i++) {
        const uint64_t bits = load_unsigned(bytes + i * size, size, encoding.big_endian);
        values[i] =
            (to_number(bits, encoding.kind, size) - encoding.zero) * encoding.scale;
    }
}

void encoding_decode(const sample_encoding* encoding,
                     const uint8_t* bytes,
                     size_t count,
                     double* values)
{
    switch (encoding->size) {
    case 1:
        decode_sized(*encoding, 1, bytes, count, values);
        break;
    case 2:
        decode_sized(*encoding, 2, bytes, count, values);
        break;
    case 3:
        decode_sized(*encoding, 3, bytes, count, values);
        break;
    case 4:
        decode_sized(*encoding, 4, bytes, count, values);
        break;
    default:
        decode_sized(*encoding, 8, bytes, count, values);
    }
}
