/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef INCLUDED_SUPERRES_SOLVER_H
#define INCLUDED_SUPERRES_SOLVER_H

#include "core_handles.h"
#include "frame.h"
#include <array>
#include <functional>
#include <gnuradio/superres/types.h>

namespace gr::superres {

// One of the core's estimators, for one thread. Failures throw.
class solver
{
public:
    virtual ~solver() = default;

    virtual handle<sr_result> make_result() const = 0;

    void estimate(const frame& data, sr_result* result)
    {
        if (d_run != data.run) {
            forget_tones();
            d_run = data.run;
        }
        solve(data, result);
    }

    // From any thread.
    virtual void interrupt() = 0;

protected:
    virtual void forget_tones() = 0;
    virtual void solve(const frame& data, sr_result* result) = 0;

    // The frame as the core takes it; valid until the next call.
    sr_frame view(const frame& data, const std::vector<uint8_t>& mask)
    {
        for (size_t channel = 0; channel < data.num_channels; channel++) {
            d_channels[channel] = data.at(channel, 0);
        }
        sr_frame core_frame{};
        core_frame.channels = d_channels.data();
        core_frame.format =
            data.item_size == sizeof(float) ? SR_REAL_FLOAT : SR_COMPLEX_FLOAT;
        core_frame.length = data.length;
        core_frame.mask = mask.data();
        return core_frame;
    }

private:
    std::array<const void*, SR_MAX_CHANNELS> d_channels{};
    uint64_t d_run = 0;
};

// Makes a solver, or throws if the options and the mask cannot work together.
using solver_factory =
    std::function<std::unique_ptr<solver>(const sr_options*, const mask_spec&)>;

} // namespace gr::superres

#endif
