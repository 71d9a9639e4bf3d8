/* SPDX-License-Identifier: GPL-3.0-or-later */
#include <gnuradio/superres/stream_estimator.h>

#include <cstdio>

int main() { std::puts(gr::superres::stream_estimator::make(2, 64)->name().c_str()); }
