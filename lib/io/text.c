/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "text.h"

#include <iconv.h>
#include <stdlib.h>
#include <string.h>

static const char* detect_charset(const uint8_t* bytes, size_t size)
{
    if (size >= 4 && bytes[2] == 0 && bytes[3] == 0 && bytes[0] != 0 &&
        (bytes[1] == 0 || bytes[1] == 0xfe)) {
        return "UTF-32LE";
    }
    if (size >= 4 && bytes[0] == 0 && bytes[1] == 0) {
        return "UTF-32BE";
    }
    /* Without a mark, ASCII in UTF-16 shows as a NUL in every other byte. */
    size_t num_nuls[2] = { 0, 0 };
    const size_t num_seen = min_u64(size, 64);
    for (size_t i = 0; i < num_seen; i++) {
        num_nuls[i % 2] += bytes[i] == 0;
    }
    const uint64_t mark = size >= 2 ? load_unsigned(bytes, 2, false) : 0;
    if (mark == 0xfeff || num_nuls[1] > num_nuls[0] + num_seen / 4) {
        return "UTF-16LE";
    }
    if (mark == 0xfffe || num_nuls[0] > num_nuls[1] + num_seen / 4) {
        return "UTF-16BE";
    }
    return "UTF-8";
}

/* text: [2 * size], which suffices for every charset above. */
static bool convert(
    const char* charset, const uint8_t* bytes, size_t size, char* text, size_t* length)
{
    iconv_t converter = iconv_open("UTF-8", charset);
    if ((intptr_t)converter == -1) {
        return false;
    }
    char* from = (char*)bytes;
    char* to = text;
    size_t room = 2 * size;
    const bool converted = iconv(converter, &from, &size, &to, &room) != (size_t)-1;
    iconv_close(converter);
    *length = to - text;
    return converted;
}

sr_status text_decode(const char* name, const uint8_t* bytes, size_t size, char** text)
{
    static const char mark[] = "\xef\xbb\xbf";
    char* decoded = calloc(2 * size + sizeof mark, 1);
    if (!decoded) {
        return OUT_OF_MEMORY();
    }
    size_t length = 0;
    const bool converted =
        convert(detect_charset(bytes, size), bytes, size, decoded, &length) ||
        convert("ISO-8859-1", bytes, size, decoded, &length);
    /* Ctrl-Z ends a file that was joined by DOS's copy. */
    while (length > 0 && (decoded[length - 1] == 0 || decoded[length - 1] == 0x1a)) {
        length--;
    }
    decoded[length] = 0;
    if (!converted || strlen(decoded) != length) {
        free(decoded);
        return FAIL(SR_ERROR_FORMAT, "%s is not text: save it as UTF-8", name);
    }
    size_t start = 0;
    while (strncmp(decoded + start, mark, strlen(mark)) == 0) {
        start += strlen(mark);
    }
    *text = memmove(decoded, decoded + start, length - start + 1);
    return SR_OK;
}

sr_status text_read(byte_input* input, size_t max_bytes, char** text)
{
    uint64_t size = input->size;
    if (input_is_pipe(input)) {
        TRY(input_hold(input, 0, max_bytes + 1, &size));
    }
    if (size > max_bytes) {
        return FAIL(SR_ERROR_FORMAT,
                    "%s is larger than the limit of %zu MiB: is it the right file?",
                    input->name,
                    max_bytes >> 20);
    }
    uint8_t* bytes = malloc(size + 1);
    if (!bytes) {
        return OUT_OF_MEMORY();
    }
    size_t count = 0;
    sr_status status = input_read(input, 0, bytes, size, &count);
    if (status == SR_OK) {
        status = text_decode(input->name, bytes, count, text);
    }
    free(bytes);
    return status;
}
