# SPDX-License-Identifier: GPL-3.0-or-later
"""Benchmarks of accuracy and speed: `./run bench --help`."""
