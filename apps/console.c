/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "console.h"

#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <superres/options.h>
#include <time.h>
#include <unistd.h>

enum { BAR_WIDTH = 30 };
static const double REDRAW_SECONDS = 0.1;

static bool bar_is_shown;
static bool reader_is_gone;

static bool is_option_name(const char* word, size_t length)
{
    bool found = length == strlen("frame_len") && strncmp(word, "frame_len", length) == 0;
    for (size_t i = 0; sr_option_at(i) && !found; i++) {
        const char* name = sr_option_at(i)->name;
        found =
            strchr(name, '_') && strlen(name) == length && !strncmp(word, name, length);
    }
    return found;
}

/* Text from files must not steer the terminal. */
static char printable(char letter)
{
    return (unsigned char)letter < ' ' || letter == 0x7f ? '?' : letter;
}

void console_say(const char* format, ...)
{
    char message[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);

    char line[2 * sizeof message];
    char* end = line;
    for (const char* word = message; *word;) {
        const size_t length = strcspn(word, " ,:;()");
        const bool is_option =
            (word == message || word[-1] != ':') && is_option_name(word, length);
        end = is_option ? stpcpy(end, "--") : end;
        for (const char* last = word + length; word <= last && *word; word++) {
            *end++ = is_option && *word == '_' ? '-' : printable(*word);
        }
    }
    *end = 0;
    console_end_progress();
    fprintf(stderr, "superres: %s\n", line);
}

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

void console_show_progress(double share, uint64_t num_frames)
{
    static double started;
    static double next_redraw;
    const double time = now();
    started = started > 0 ? started : time;
    if (time < next_redraw) {
        return;
    }
    next_redraw = time + REDRAW_SECONDS;
    if (!isatty(STDERR_FILENO)) {
        return;
    }
    char bar[BAR_WIDTH + 16] = "";
    char remaining[40] = "";
    if (share >= 0) {
        char cells[BAR_WIDTH + 1] = "";
        memset(cells, '#', (size_t)(share * BAR_WIDTH));
        snprintf(bar, sizeof bar, "[%-*s] %3.0f%%  ", BAR_WIDTH, cells, 100 * share);
    }
    if (share > 0 && time - started > 1) {
        snprintf(remaining,
                 sizeof remaining,
                 ", %.0f s left",
                 (time - started) * (1 / share - 1));
    }
    fprintf(stderr, "\r%s%" PRIu64 " frames%s\033[K", bar, num_frames, remaining);
    bar_is_shown = true;
}

void console_end_progress(void)
{
    if (bar_is_shown) {
        fputs("\r\033[K", stderr);
        bar_is_shown = false;
    }
}

void console_make_way_for_results(void)
{
    if (bar_is_shown && isatty(STDOUT_FILENO)) {
        console_end_progress();
    }
}

sr_status console_flush_results(void)
{
    if (fflush(stdout) == 0 && !ferror(stdout)) {
        return SR_OK;
    }
    reader_is_gone = errno == EPIPE;
    return FAIL(SR_ERROR_IO, "cannot write the results: %s", strerror(errno));
}

bool console_reader_is_gone(void) { return reader_is_gone; }
