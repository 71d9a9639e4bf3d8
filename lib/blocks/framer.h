/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef INCLUDED_SUPERRES_FRAMER_H
#define INCLUDED_SUPERRES_FRAMER_H

#include "frame.h"
#include "input.h"
#include <functional>
#include <gnuradio/superres/types.h>
#include <utility>

namespace gr::superres {

// What a framer needs to know of its block.
struct framer_context {
    size_t num_channels;
    size_t item_size;
    stream_units units;
    tag_policy follow;
    std::function<void(const std::string&)> warn;
};

// Turns the inputs' items and tags into frames. It knows nothing of the scheduler, and
// its frames do not depend on how the items were split into calls.
class framer
{
public:
    explicit framer(const framer_context& context);
    virtual ~framer() = default;

    std::vector<input>& inputs() { return d_inputs; }

    // The next frame, valid until the next call; or null, with an input awaited().
    virtual const frame* next() = 0;

    // Starts over on new streams, keeping the mask and the units.
    virtual void reset();

    // The mask must be valid for this framer.
    virtual void set_mask(const mask_spec& mask) = 0;
    virtual void retune(const retuning& change) = 0;

    // Called when the inputs are too far apart to be buffered, and their source is stuck.
    virtual void give_up_alignment() = 0;

    // Frames left out since the last call.
    uint64_t take_skipped() { return std::exchange(d_skipped, 0); }

protected:
    struct radio_tags {
        std::optional<timestamp> time;
        retuning units;
    };

    // Those on an input's next item.
    radio_tags read_radio_tags(const input& source) const;

    // Returns whether they differ from the old ones.
    bool change_units(const retuning& change);

    std::vector<input> d_inputs;
    frame d_frame;
    uint64_t d_skipped = 0;
    const std::function<void(const std::string&)> d_warn;

private:
    const tag_policy d_follow;
};

} // namespace gr::superres

#endif
