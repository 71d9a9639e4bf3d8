# SPDX-License-Identifier: GPL-3.0-or-later
"""Multichannel spectral super-resolution: the frequencies of tones shared by streams."""

# The bindings derive from types that gnuradio.gr registers.
from gnuradio import gr
