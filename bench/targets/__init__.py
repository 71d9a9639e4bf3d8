# SPDX-License-Identifier: GPL-3.0-or-later
"""The accuracy targets, in groups. The benchmark prints them and tests/accuracy asserts them.

A group on made-up scenes takes the share of its trials to run; one on recordings, their folder.
"""
from bench.targets import arrays, counting, exact, noisy, recorded

SYNTHETIC = {
    "factorisation": exact.factorisation,
    "evaluations": exact.evaluations,
    "noiseless": exact.automatic,
    "bound": noisy.bound,
    "pair": noisy.close_pair,
    "gaps": noisy.gaps,
    "constant": noisy.constant_amplitude,
    "counting": counting.tones,
    "white": counting.white_noise,
    "filtered": counting.filtered_noise,
    "doa": arrays.close_sources,
    "doa-counting": arrays.counted_sources,
}
RECORDED = {
    "fmcw": recorded.fmcw,
    "dcf77": recorded.dcf77,
    "power": recorded.power,
    "radar": recorded.radar,
}
