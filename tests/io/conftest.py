# SPDX-License-Identifier: GPL-3.0-or-later
import os
import threading

import pytest


@pytest.fixture
def save(tmp_path):
    def save(name, data):
        (tmp_path / name).write_bytes(data)
        return tmp_path / name

    return save


@pytest.fixture(params=["file", "pipe"])
def deliver(request, tmp_path, save):
    """As save, and once more through a named pipe."""
    def feed(path, data):
        try:
            path.write_bytes(data)
        except BrokenPipeError:
            pass

    def pipe(name, data):
        os.mkfifo(tmp_path / name)
        threading.Thread(target=feed, args=(tmp_path / name, data), daemon=True).start()
        return tmp_path / name

    return save if request.param == "file" else pipe
