/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Mask files. */
#include "harness.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    uint8_t mask[16];
    write_file("input", data, size);
    if (sr_mask_load("@input", sizeof mask, mask) == SR_OK) {
        require(memchr(mask, 1, sizeof mask) != NULL);
    }
    return 0;
}
