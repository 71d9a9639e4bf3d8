# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the python, c and sh blocks of README.md and docs/.

A page's blocks run in order in one scratch directory, the Python ones in one namespace. A C
block is a whole program. `<!-- tested by: PATH -->` or `<!-- needs hardware -->` on the line
before a block exempts it. Output belongs in `text` blocks.
"""
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = [*ROOT.glob("README.md"), *sorted(ROOT.glob("docs/*.md"))]
FENCE = re.compile(
    r"^(?: *<!-- *(?P<mark>[^\n]*?) *-->\n)?(?P<indent> *)```(?P<language>[^\n]*)\n"
    r"(?P<code>.*?)^ *```$",
    re.MULTILINE | re.DOTALL,
)
RUN, SHOWN = {"python", "c", "sh"}, {"text", "json", "csv", "cmake", "yaml", "mermaid"}


def snippets(page):
    """(line, language, code) of each block to run."""
    text = page.read_text()
    for block in FENCE.finditer(text):
        line = text.count("\n", 0, block.start("code")) + 1
        language, mark = block["language"].strip(), block["mark"] or ""
        assert language in RUN | SHOWN, f"{page}:{line}: label it one of {sorted(RUN | SHOWN)}"
        if mark.startswith("tested by:"):
            test = mark.removeprefix("tested by:").strip()
            assert (ROOT / test).exists(), f"{page}:{line}: there is no {test}"
        elif language in RUN and mark != "needs hardware":
            yield line, language, re.sub(f"(?m)^{block['indent']}", "", block["code"])


def run_page(page, folder):
    return subprocess.run(
        [sys.executable, Path(__file__).with_name("run_snippets.py"), page, ROOT],
        input=json.dumps(list(snippets(page))),
        cwd=folder,
        env={**os.environ, "QT_QPA_PLATFORM": "offscreen", "MPLBACKEND": "Agg"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        timeout=300,
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_snippets_run(page, tmp_path):
    run = run_page(page, tmp_path)
    assert run.returncode == 0, run.stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_local_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", FENCE.sub("", page.read_text()))
    targets = re.findall(r"\]\((?!\w+:)([^)#\s]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("language, code", [
    ("python", "assert 1 == 2"),
    ("python", "raise SystemExit(0)"),
    ("sh", "false | cat\ntrue"),
    ("c", "int main(void) { return 1; }"),
    ("c", "int main(void) { int unused; }"),
])
def test_a_broken_snippet_is_caught(language, code, tmp_path):
    page = tmp_path / "page.md"
    page.write_text(f"Text\n\n```{language}\n{code}\n```\n")
    run = run_page(page, tmp_path)
    assert run.returncode != 0 and "page.md:4" in run.stdout
