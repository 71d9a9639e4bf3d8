# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, superres


@pytest.fixture
def rng(request):
    """Seeded by the test's name."""
    return np.random.default_rng(list(request.node.name.encode()))


@pytest.fixture(scope="session")
def streams():
    """Two channels of 256 frames of 64 samples, with tones at 0.1 and 0.2 of the rate."""
    tones = np.exp(2j * np.pi * np.outer([0.1, 0.2], range(256 * 64)))
    noise = np.random.default_rng(5).normal(size=(2, 256 * 64, 2)) @ [0.01, 0.01j]
    return np.array([[1, 0.1], [1j, -0.1]]) @ tones + noise


@pytest.fixture(scope="session")
def feed():
    """Runs the streams through an estimator into a sink; returns the messages, parsed."""
    def run(streams, estimator, sink, num_inputs=0, tags=()):
        flowgraph, store = gr.top_block(), blocks.message_debug()
        for channel, stream in enumerate(streams):
            kind = blocks.vector_source_c if np.iscomplexobj(stream) else blocks.vector_source_f
            source = kind(stream, tags=list(tags))
            flowgraph.connect(source, (estimator, channel))
            if channel < num_inputs:
                flowgraph.connect(source, (sink, channel))
        flowgraph.msg_connect(estimator, "estimates", sink, "estimates")
        flowgraph.msg_connect(estimator, "estimates", store, "store")
        flowgraph.run()
        return [superres.parse_message(store.get_message(i)) for i in range(store.num_messages())]

    return run


FIRST_VERSION = dict(
    frequencies=np.array([100.0, 200]), freq_std=np.full(2, 0.5), snr_db=np.array([6.0, 12]),
    track_ids=np.int32([4, 5]), noise_power=0.25, offset=500, amplitudes=np.array([1, -1, 2j, 2]),
    iterations=2, num_tones=2, num_channels=2, frame_len=100, num_observed=100, frames_skipped=0,
    sample_rate=1e3, center_freq=0.0, method="greedy", tracked=False, converged=True,
)


@pytest.fixture
def old_message():
    """With the keys of version 1 only."""
    return pmt.to_pmt(FIRST_VERSION)


@pytest.fixture
def unsteady_message():
    """A steady tone, one that drifts and decays, and a band."""
    return pmt.to_pmt(dict(
        FIRST_VERSION, drift=np.array([0.0, -300]), decay=np.array([0.0, 8]),
        steady=np.uint8([1, 0]), more_tones=True, band_edges=np.array([-400.0, -250]),
        band_snr_db=np.array([25.0]), num_outliers=3,
    ))


@pytest.fixture
def crowded_message():
    """Of version 3: the first line only makes up the count, and a band lies inside another."""
    return pmt.to_pmt(dict(
        FIRST_VERSION, drift=np.zeros(2), decay=np.zeros(2), steady=np.uint8([1, 1]),
        more_tones=False, band_edges=np.array([-400.0, -100, -300, -250]),
        band_snr_db=np.array([25.0, 9]), num_outliers=0, detected=np.uint8([0, 1]), more_bands=True,
    ))
