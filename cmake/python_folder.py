# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints the folder, relative to a prefix, that Python packages are installed into.

GNU Radio's own GR_PYTHON_DIR names one that Debian's Python never searches for /usr.
"""
import os
import site
import sys
import sysconfig

prefix = os.path.abspath(sys.argv[1])
searched = [path for path in site.getsitepackages() if path.startswith(f"{prefix}/lib")]
default = sysconfig.get_path("platlib", "posix_prefix", {"base": prefix, "platbase": prefix})
print(os.path.relpath(searched[0] if searched else default, prefix))
