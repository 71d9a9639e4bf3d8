/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SUPERRES_API_H
#define SUPERRES_API_H

#define SR_API __attribute__((visibility("default")))

#ifdef __cplusplus
#define SR_BEGIN_DECLS extern "C" {
#define SR_END_DECLS }
#else
#define SR_BEGIN_DECLS
#define SR_END_DECLS
#endif

#endif
