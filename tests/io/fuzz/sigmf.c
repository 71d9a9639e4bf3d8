/* SPDX-License-Identifier: GPL-3.0-or-later */
/* SigMF metadata and collections, over a fixed dataset. */
#include "harness.h"

int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    static const uint8_t dataset[1001];
    static bool has_dataset;
    if (!has_dataset) {
        write_file("input.sigmf-data", dataset, sizeof dataset);
        has_dataset = true;
    }
    write_file("input.sigmf-meta", data, size);
    read_recording("input.sigmf-meta");
    write_file("input.sigmf-collection", data, size);
    read_recording("input.sigmf-collection");
    return 0;
}
