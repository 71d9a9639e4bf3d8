/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef INCLUDED_SUPERRES_API_H
#define INCLUDED_SUPERRES_API_H

#define SUPERRES_API __attribute__((visibility("default")))

#endif
