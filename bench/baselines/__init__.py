# SPDX-License-Identifier: GPL-3.0-or-later
"""The methods that the estimator is compared with, in NumPy."""
