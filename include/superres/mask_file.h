/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SUPERRES_MASK_FILE_H
#define SUPERRES_MASK_FILE_H

#include <superres/mask.h>

SR_BEGIN_DECLS

/* As sr_mask_parse, and "@PATH" reads a text or .npy file of kept indices, or of one
 * flag for each sample. */
SR_API sr_status sr_mask_load(const char* description, size_t frame_len, uint8_t* mask);

SR_END_DECLS

#endif
