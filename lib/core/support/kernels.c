/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "kernels.h"

extern const sr_kernel_set sr_kernels_portable, sr_kernels_avx2, sr_kernels_avx512;

const sr_kernel_set* sr_kernel_set_at(size_t index)
{
#ifdef SR_X86_KERNELS
    if (__builtin_cpu_supports("avx512f") && index-- == 0) {
        return &sr_kernels_avx512;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && index-- == 0) {
        return &sr_kernels_avx2;
    }
#endif
    return index == 0 ? &sr_kernels_portable : NULL;
}

const sr_kernel_set* sr_kernels(void) { return sr_kernel_set_at(0); }
