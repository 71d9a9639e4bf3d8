/* SPDX-License-Identifier: GPL-3.0-or-later */
/* WAV, NumPy, KrakenSDR and SigMF archives, told apart by their first bytes: each input
 * is read from a file and from a pipe. */
#include "harness.h"

#include <limits.h>
#include <stdio.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    write_file("input", data, size);
    read_recording("input");

    int ends[2];
    const size_t fitting = size < PIPE_BUF ? size : PIPE_BUF;
    require(pipe(ends) == 0 && write(ends[1], data, fitting) == (ssize_t)fitting);
    close(ends[1]);
    char path[32];
    snprintf(path, sizeof path, "/dev/fd/%d", ends[0]);
    read_recording(path);
    close(ends[0]);
    return 0;
}
