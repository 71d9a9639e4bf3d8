/* SPDX-License-Identifier: GPL-3.0-or-later */
#include <stdio.h>
#include <superres/io.h>

int main(void)
{
    const char* path = "scene";
    sr_recording* recording = NULL;
    if (sr_recording_open(&recording, &path, 1, NULL) != SR_OK) {
        return 1;
    }
    printf("%zu\n", sr_recording_num_channels(recording));
    sr_recording_close(recording);
    return 0;
}
