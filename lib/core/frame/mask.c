/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sampling.h"
#include "support/numbers.h"
#include <ctype.h>
#include <inttypes.h>
#include <string.h>
#include <strings.h>
#include <superres/frame.h>
#include <superres/mask.h>

/* Past any frame, yet small enough that products of two do not overflow. */
static const uint64_t MAX_PARAMETER = 1U << 31;

/* Each take_ function moves the cursor past what it matches, and past spaces
 * before it. */
static bool take_word(const char** cursor, const char* word)
{
    while (isspace((unsigned char)**cursor)) {
        ++*cursor;
    }
    const bool found = strncasecmp(*cursor, word, strlen(word)) == 0;
    *cursor += found ? strlen(word) : 0;
    return found;
}

static bool at_end(const char** cursor)
{
    return take_word(cursor, "") && **cursor == '\0';
}

static bool take_whole(const char** cursor, uint64_t* value)
{
    if (at_end(cursor) || !isdigit((unsigned char)**cursor)) {
        return false;
    }
    for (*value = 0; isdigit((unsigned char)**cursor); ++*cursor) {
        const uint64_t digit = (uint64_t)(**cursor - '0');
        if (*value > (UINT64_MAX - digit) / 10) {
            return false;
        }
        *value = *value * 10 + digit;
    }
    return true;
}

static bool take_last_pair(const char** cursor, uint64_t* first, uint64_t* second)
{
    return take_word(cursor, ":") && take_whole(cursor, first) &&
           take_word(cursor, ",") && take_whole(cursor, second) && at_end(cursor) &&
           *first > 0 && *second > 0 && *first <= MAX_PARAMETER &&
           *second <= MAX_PARAMETER;
}

static sr_status malformed(const char* description, const char* form)
{
    return sr_fail(
        SR_ERROR_MASK, "cannot read the mask '%.80s': write %s", description, form);
}

static sr_status outside_frame(uint64_t index, size_t frame_len)
{
    return sr_fail(SR_ERROR_MASK,
                   "mask index %" PRIu64
                   " is outside a frame of %zu samples: %s 0 to %zu",
                   index,
                   frame_len,
                   index == frame_len ? "indices start at 0, so use" : "use",
                   frame_len - 1);
}

static sr_status check_mask_len(size_t frame_len)
{
    if (frame_len > SR_MAX_MASK_LEN) {
        return sr_fail(SR_ERROR_ARGUMENT,
                       "frame_len %zu is too large for a mask: use at most %d",
                       frame_len,
                       SR_MAX_MASK_LEN);
    }
    return frame_len < SR_MIN_FRAME_LEN ? sr_check_frame_len(frame_len) : SR_OK;
}

static sr_status check_kept(const uint8_t* mask, size_t frame_len)
{
    const sr_sampling sampling = sr_sampling_of(mask, frame_len);
    if (sampling.num_kept == 0) {
        return sr_fail(
            SR_ERROR_MASK, "mask keeps none of %zu samples: keep more", frame_len);
    }
    return sr_check_aliasing(sampling);
}

/* Selection sampling. A sparse draw may alias by chance; then the next one is taken. */
static void draw(uint8_t* mask, size_t frame_len, size_t num_kept, uint64_t seed)
{
    do {
        size_t missing = num_kept;
        for (size_t j = 0; j < frame_len; j++) {
            mask[j] = sr_random(&seed) % (frame_len - j) < missing;
            missing -= mask[j];
        }
    } while (num_kept > 2 && sr_sampling_of(mask, frame_len).step > 1);
}

static bool fill_random(const char* cursor, size_t frame_len, uint8_t* mask)
{
    double share = 0;
    uint64_t seed = 0;
    if (!take_word(&cursor, ":")) {
        return false;
    }
    cursor = sr_scan_number(cursor, &share);
    if (!(share > 0 && share <= 1) ||
        (take_word(&cursor, ":") && !take_whole(&cursor, &seed))) {
        return false;
    }
    draw(mask, frame_len, (size_t)round(share * (double)frame_len), seed);
    return at_end(&cursor);
}

static bool keeps_coprime(uint64_t j, uint64_t p, uint64_t q)
{
    return j % p == 0 || j % q == 0;
}

static bool keeps_nested(uint64_t j, uint64_t dense, uint64_t sparse)
{
    const uint64_t place = j % ((dense + 1) * sparse);
    return place < dense || (place + 1) % (dense + 1) == 0;
}

static bool keeps_burst(uint64_t j, uint64_t keep, uint64_t period)
{
    return j % period < keep;
}

static const struct {
    const char* name;
    bool (*keeps)(uint64_t j, uint64_t first, uint64_t second);
    const char* form;
} PATTERNS[] = {
    { "coprime",
      keeps_coprime,
      "coprime:P,Q with whole numbers from 1, like coprime:3,5" },
    { "nested",
      keeps_nested,
      "nested:DENSE,SPARSE with whole numbers from 1, like nested:4,4" },
    { "bursts",
      keeps_burst,
      "bursts:KEEP,PERIOD with KEEP from 1 to PERIOD, like bursts:16,64" },
};

static sr_status fill_ranges(const char* description, size_t frame_len, uint8_t* mask)
{
    const char* cursor = description;
    const bool bracketed = take_word(&cursor, "[");
    uint64_t first = 0;
    bool any = false;
    memset(mask, 0, frame_len);
    for (const char* item = cursor; take_whole(&item, &first); item = cursor) {
        uint64_t last = first;
        if (take_word(&item, "-") && !(take_whole(&item, &last) && last >= first)) {
            return malformed(description, "a range as FIRST-LAST, the lower index first");
        }
        if (last >= frame_len) {
            return outside_frame(last, frame_len);
        }
        memset(mask + first, 1, last - first + 1);
        take_word(&item, ",");
        cursor = item;
        any = true;
    }
    if (!any || (bracketed && !take_word(&cursor, "]")) || !at_end(&cursor)) {
        return malformed(description,
                         "all, random:0.5, random:0.5:SEED, coprime:3,5, nested:4,4, "
                         "bursts:KEEP,PERIOD, or indices and ranges like 0-15,40,64-79");
    }
    return SR_OK;
}

static sr_status fill(const char* description, size_t frame_len, uint8_t* mask)
{
    const char* cursor = description;
    if (take_word(&cursor, "random")) {
        return fill_random(cursor, frame_len, mask)
                   ? SR_OK
                   : malformed(
                         description,
                         "random:SHARE or random:SHARE:SEED, with a share above 0 and "
                         "up to 1 and a whole seed, like random:0.5:7");
    }
    for (size_t i = 0; i < sizeof PATTERNS / sizeof *PATTERNS; i++) {
        if (!take_word(&cursor, PATTERNS[i].name)) {
            continue;
        }
        uint64_t first = 0;
        uint64_t second = 0;
        if (!take_last_pair(&cursor, &first, &second) ||
            (PATTERNS[i].keeps == keeps_burst && first > second)) {
            return malformed(description, PATTERNS[i].form);
        }
        for (size_t j = 0; j < frame_len; j++) {
            mask[j] = PATTERNS[i].keeps(j, first, second);
        }
        return SR_OK;
    }
    if (take_word(&cursor, "all") && at_end(&cursor)) {
        memset(mask, 1, frame_len);
        return SR_OK;
    }
    return fill_ranges(description, frame_len, mask);
}

sr_status sr_mask_parse(const char* description, size_t frame_len, uint8_t* mask)
{
    sr_status status = check_mask_len(frame_len);
    if (status != SR_OK) {
        return status;
    }
    if (!description || !mask) {
        return sr_fail(SR_ERROR_ARGUMENT, "the mask or its description is NULL");
    }
    status = fill(description, frame_len, mask);
    return status == SR_OK ? check_kept(mask, frame_len) : status;
}

sr_status sr_mask_from_indices(const int64_t* indices,
                               size_t num_indices,
                               size_t frame_len,
                               uint8_t* mask)
{
    const sr_status status = check_mask_len(frame_len);
    if (status != SR_OK) {
        return status;
    }
    if ((!indices && num_indices > 0) || !mask) {
        return sr_fail(SR_ERROR_ARGUMENT, "the mask or its indices are NULL");
    }
    memset(mask, 0, frame_len);
    for (size_t i = 0; i < num_indices; i++) {
        if (indices[i] < 0) {
            return sr_fail(SR_ERROR_MASK,
                           "mask index %" PRId64 " is negative: use 0 to %zu",
                           indices[i],
                           frame_len - 1);
        }
        if ((uint64_t)indices[i] >= frame_len) {
            return outside_frame((uint64_t)indices[i], frame_len);
        }
        mask[indices[i]] = 1;
    }
    return check_kept(mask, frame_len);
}
