# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import blocks, gr, superres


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
