# SPDX-License-Identifier: GPL-3.0-or-later
"""The core's folders are layers: none includes, even by a detour, one that includes it."""
import graphlib
import re
from pathlib import Path

import pytest

CORE = Path(__file__).resolve().parents[2] / "lib" / "core"


def layer_of(path, root):
    parts = path.resolve().relative_to(root.resolve()).parts
    return parts[0] if len(parts) > 1 else "the top folder"


def includes_between_layers(root):
    """By the including layer and then the included one: an example."""
    found = {}
    for source in sorted(root.rglob("*.[ch]")):
        for name in re.findall(r'^\s*#\s*include\s*"(.+?)"', source.read_text(), re.MULTILINE):
            header = source.parent / name if (source.parent / name).exists() else root / name
            assert header.exists(), f"{source} includes {name}, which is not in the core"
            user, used = layer_of(source, root), layer_of(header, root)
            if user != used:
                found.setdefault(user, {})[used] = f"{source.relative_to(root)} includes {name}"
    return found


def find_circle(includes):
    """The includes that make up one circle, if there is any."""
    try:
        graphlib.TopologicalSorter(includes).prepare()
    except graphlib.CycleError as error:
        layers = error.args[1]
        return [includes[user][used] for used, user in zip(layers, layers[1:])]
    return []


def test_the_core_has_no_circle():
    includes = includes_between_layers(CORE)
    assert "island" in includes["search"]
    circle = find_circle(includes)
    assert not circle, "\n".join(circle)


@pytest.mark.parametrize("last, length", [("b.h", 0), ("top.h", 3), ("../a/a.h", 2)])
def test_a_circle_is_found(tmp_path, last, length):
    for name, included in {"top.h": "a/a.h", "a/a.h": "b/b.h", "b/b.h": last}.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(f'#include "{included}"\n')
    assert len(find_circle(includes_between_layers(tmp_path))) == length
