/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Lists of numbers as editors, spreadsheets, NumPy, pandas and MATLAB save them. */
#include "mask_text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <superres/options.h>

#define SEPARATORS " \t\f\v,;|=[](){}\"'"
#define DIGITS "0123456789"

typedef struct {
    mask_entries* entries;
    size_t line;
    size_t num_rows;     /* lines with numbers */
    size_t num_pairs;    /* those with exactly two */
    size_t num_singles;  /* those with exactly one */
    size_t grouped_line; /* the first that looks like 1,024 */
    size_t decimal_line; /* the first that looks like 3,0 */
} parser;

sr_status mask_entries_add(mask_entries* entries, mask_entry entry)
{
    mask_entry* items = grow_array(entries->items, entries->count, sizeof entry);
    if (!items) {
        return OUT_OF_MEMORY();
    }
    entries->items = items;
    items[entries->count++] = entry;
    return SR_OK;
}

/* Word processors and web pages bring typographic spaces, dashes and quotes. */
static void simplify_punctuation(char* text)
{
    static const char* const replacements[][2] = {
        { "\u00a0", " " },  { "\u202f", " " }, { "\u2009", " " }, { "\u200b", " " },
        { "\ufeff", " " },  { "\u2013", "-" }, { "\u2212", "-" }, { "\u201c", "\"" },
        { "\u201d", "\"" }, { "\r\n", "\n" },  { "\r", "\n" },
    };
    char* to = text;
    for (const char* from = text; *from; to++) {
        size_t length = 1;
        char simple = *from;
        for (size_t i = 0; i < COUNT_OF(replacements) && simple == *from; i++) {
            const char* fancy = replacements[i][0];
            if (*from == *fancy && strncmp(from, fancy, strlen(fancy)) == 0) {
                length = strlen(fancy);
                simple = *replacements[i][1];
            }
        }
        from += length;
        *to = simple;
    }
    *to = 0;
}

static bool parse_number(const char* text, double* value)
{
    return text[strspn(text, DIGITS ".eE+-")] == 0 &&
           sr_parse_number(text, value) == SR_OK;
}

static bool parse_entry(char* word, mask_entry* entry)
{
    const bool is_true = strcasecmp(word, "true") == 0;
    entry->first = is_true;
    if (is_true || strcasecmp(word, "false") == 0 || parse_number(word, &entry->first)) {
        entry->last = entry->first;
        return true;
    }
    char* dash = word + strspn(word, DIGITS);
    if (*dash != '-') {
        return false;
    }
    *dash = 0;
    const bool is_range = parse_number(word, &entry->first) &&
                          parse_number(dash + 1, &entry->last) &&
                          entry->first <= entry->last;
    *dash = '-';
    return is_range;
}

/* Notes a line that is two numbers to us, but one in some locale. */
static void note_ambiguity(parser* state, const char* line)
{
    line += strspn(line, " \t\"");
    const size_t num_before = strspn(line, DIGITS);
    if (num_before == 0 || !line[num_before] || !strchr(", '", line[num_before])) {
        return;
    }
    const char* after = line + num_before + 1;
    const size_t num_after = strspn(after, DIGITS);
    const char* rest = after + num_after;
    const bool is_alone = rest[strspn(rest, " \t\"")] == 0;
    if (!state->grouped_line && is_alone && num_before <= 3 && num_after == 3) {
        state->grouped_line = state->line;
    }
    if (!state->decimal_line && line[num_before] == ',' && num_after > 0 &&
        (tolower((unsigned char)*rest) == 'e' ||
         (is_alone && num_after > 1 && strspn(after, "0") == num_after))) {
        state->decimal_line = state->line;
    }
}

/* Before the first numbers, a line that starts with a word is a title, unless it labels
 * a list: "mask = [0, 1, 5]". */
static sr_status parse_line(parser* state, char* line)
{
    mask_entries* entries = state->entries;
    const size_t count_before = entries->count;
    const bool opens_list = strchr(line, '[') != NULL;
    bool is_titled = false;
    char* rest = NULL;
    note_ambiguity(state, line);
    for (char* word = strtok_r(line, SEPARATORS, &rest); word;
         word = strtok_r(NULL, SEPARATORS, &rest)) {
        mask_entry entry = { .line = state->line };
        if (parse_entry(word, &entry)) {
            TRY(mask_entries_add(entries, entry));
        } else if (is_titled || (entries->count == 0 && !isdigit((unsigned char)*word))) {
            is_titled = true;
            entries->count = 0;
        } else {
            return FAIL(SR_ERROR_MASK,
                        "line %zu: \"%.40s\" is not an index or a range such as 0-15: "
                        "mend it, or put # before it",
                        state->line,
                        word);
        }
    }
    if (is_titled && entries->count < 3 && !opens_list) {
        entries->count = 0;
    }
    const size_t count = entries->count - count_before;
    state->num_rows += count > 0;
    state->num_singles += count == 1;
    state->num_pairs += count == 2;
    return SR_OK;
}

/* Two columns, the first counting the rows from 0 or 1: only the second is data. */
static bool drop_row_numbers(mask_entries* entries)
{
    mask_entry* items = entries->items;
    const size_t num_rows = entries->count / 2;
    for (size_t row = 0; row < num_rows; row++) {
        if (items[0].first > 1 || items[2 * row].first != items[0].first + (double)row) {
            return false;
        }
    }
    for (size_t row = 0; row < num_rows; row++) {
        items[row] = items[2 * row + 1];
    }
    entries->count = num_rows;
    return true;
}

/* Two columns that read on in ascending order are one list, wrapped. */
static sr_status resolve_two_columns(mask_entries* entries)
{
    if (drop_row_numbers(entries)) {
        return SR_OK;
    }
    for (size_t i = 1; i < entries->count; i++) {
        if (entries->items[i].first <= entries->items[i - 1].last) {
            return FAIL(
                SR_ERROR_MASK,
                "line %zu: two columns, or decimal commas, leave it unclear which "
                "numbers are the indices: save one column of whole numbers",
                entries->items[i].line);
        }
    }
    return SR_OK;
}

sr_status mask_text_parse(char* text, mask_entries* entries)
{
    parser state = { .entries = entries };
    simplify_punctuation(text);
    for (char* line = text; line;) {
        char* end = strchr(line, '\n');
        line[strcspn(line, "#%\n")] = 0;
        state.line++;
        /* pandas heads an unnamed column ",0". */
        if (entries->count > 0 || strcmp(line, ",0") != 0) {
            TRY(parse_line(&state, line));
        }
        line = end ? end + 1 : NULL;
    }
    const size_t unclear_line = state.grouped_line && state.num_singles > 1
                                    ? state.grouped_line
                                    : state.decimal_line;
    if (unclear_line) {
        return FAIL(SR_ERROR_MASK,
                    "line %zu may be one number or two: save whole numbers, without a "
                    "decimal comma or a thousands separator",
                    unclear_line);
    }
    const bool has_two_columns = state.num_rows > 2 && state.num_pairs == state.num_rows;
    return has_two_columns ? resolve_two_columns(entries) : SR_OK;
}
