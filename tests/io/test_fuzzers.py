# SPDX-License-Identifier: GPL-3.0-or-later
"""A quick, seeded run of each libFuzzer target. SUPERRES_FUZZ_RUNS makes it longer."""
import json
import os
import struct
import subprocess
from pathlib import Path

import numpy as np
import pytest
import recording_files as files

SAMPLES = files.noise(24, 2)
DATA = files.chunk(b"data", files.pcm16(SAMPLES))
METADATA = files.sigmf_metadata(
    [
        dict(sample_start=5, header_bytes=4, frequency=1e6, datetime="2021-06-18T23:17:51.16Z"),
        dict(sample_start=20, global_index=40, frequency=1e6),
        dict(sample_start=35, global_index=9, frequency=2e6, datetime="2021-06-19T00:00:00Z"),
    ],
    datatype="ci16_be", num_channels=2, sample_rate=1e3, offset=5, trailing_bytes=1,
    extensions=[dict(name="x", optional=False)],
)
NON_CONFORMING = files.sigmf_metadata(dataset="input.sigmf-data", x=np.nan)
STREAMS = {"core:streams": [{"name": "input"}, ["input", ""]]}

SEEDS = {
    "container": [
        files.riff(files.fmt_chunk(), files.auxi_chunk(1), DATA, files.chunk(b"LIST", b"a")),
        files.riff(
            files.chunk(b"ds64", struct.pack("<QQ", 0, 96)), files.fmt_chunk(bits=32, tag=3),
            files.chunk(b"auxi", '<a RadioCenterFreq="7"/>'.encode("utf-16")),
            files.chunk(b"data", bytes(96), 2**32 - 1), magic=b"RF64",
        ),
        files.kiwi_wav(SAMPLES[:, :1], 8),
        files.npy(SAMPLES),
        files.npy(np.asfortranarray(SAMPLES.real), (2, 0)),
        files.kraken_frame(SAMPLES[:4], 1, kind=3) + files.kraken_frame(SAMPLES, 2, time_ms=5),
        files.tar({"a.sigmf-meta": METADATA, "a.sigmf-data": bytes(400)})[:3584],
    ],
    "sigmf": [
        METADATA.encode(),
        METADATA.encode("utf-16"),
        json.dumps({**json.loads(NON_CONFORMING), "collection": STREAMS}).encode(),
    ],
    "mask": [
        b"index\r\n0, 1;3.0e+00 7-9 # x\n",
        ",0\n0,1\n1,4\n2,5\n".encode("utf-16"),
        b"1 0 True False " * 4,
        b"random:0.5:7",
    ],
}


@pytest.mark.parametrize("name", SEEDS)
def test_fuzzer_finds_nothing(tmp_path, name):
    program = Path(os.environ["SUPERRES_BUILD_DIR"], "tests", "io", f"fuzz_{name}")
    if not program.exists():
        pytest.skip("the fuzzers need clang and its runtime libraries")
    corpus = tmp_path / "corpus"
    corpus.mkdir()
    for index, seed in enumerate(SEEDS[name]):
        (corpus / str(index)).write_bytes(seed)
    runs = os.environ.get("SUPERRES_FUZZ_RUNS", "4000")
    limits = ["-max_len=4096", "-timeout=60", "-malloc_limit_mb=1024"]
    run = subprocess.run(
        [program, "-seed=1", f"-runs={runs}", *limits, corpus],
        cwd=tmp_path, capture_output=True, text=True, errors="replace",
    )
    assert run.returncode == 0 and f"Done {runs} runs" in run.stderr, run.stderr[-4000:]
