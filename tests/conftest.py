# SPDX-License-Identifier: GPL-3.0-or-later
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture(scope="session")
def recordings():
    """The folder of public recordings, which is not part of the project."""
    folder = Path(os.environ.get("SUPERRES_RECORDINGS", ROOT.parent / "shared" / "recordings"))
    if not folder.is_dir():
        pytest.skip("no recordings: set SUPERRES_RECORDINGS")
    return folder
