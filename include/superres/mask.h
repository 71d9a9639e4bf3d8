/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SUPERRES_MASK_H
#define SUPERRES_MASK_H

#include <stddef.h>
#include <stdint.h>
#include <superres/status.h>

SR_BEGIN_DECLS

/* Fills mask[frame_len] with 1 where a sample is kept and 0 elsewhere. A description is
 *   all
 *   random:SHARE[:SEED]   round(SHARE * frame_len) samples, the same on every platform
 *   coprime:P,Q           the multiples of P and those of Q
 *   nested:DENSE,SPARSE   a two-level nested array, repeated over the frame
 *   bursts:KEEP,PERIOD    the first KEEP of every PERIOD samples
 *   0-15,40,64-79         indices from 0 and inclusive ranges
 * A mask that keeps nothing, or that aliases (plain decimation), is refused. */
SR_API sr_status sr_mask_parse(const char* description, size_t frame_len, uint8_t* mask);

/* The same from a list of kept indices, in any order. */
SR_API sr_status sr_mask_from_indices(const int64_t* indices,
                                      size_t num_indices,
                                      size_t frame_len,
                                      uint8_t* mask);

SR_END_DECLS

#endif
