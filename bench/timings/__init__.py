# SPDX-License-Identifier: GPL-3.0-or-later
"""The measurements behind `./run bench speed`."""
