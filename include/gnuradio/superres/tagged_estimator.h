/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef INCLUDED_SUPERRES_TAGGED_ESTIMATOR_H
#define INCLUDED_SUPERRES_TAGGED_ESTIMATOR_H

#include <gnuradio/superres/estimator_block.h>

namespace gr::superres {

/*!
 * \brief Estimates the tones of each packet of tagged streams.
 *
 * A `mask` tag on a packet's first sample overrides the block's mask. A packet may be
 * compact, holding only the kept samples, as the subsampler makes them. Port `freq` is
 * that of stream_estimator.
 */
class SUPERRES_API tagged_estimator : virtual public estimator_block
{
public:
    using sptr = std::shared_ptr<tagged_estimator>;

    /*!
     * \param num_channels inputs: complex, or float with the option real_input
     * \param max_frame_len the longest frame, in samples, those left out included
     * \param length_tag_key the tag that starts a packet on every input
     * \param mask the samples to use, applied at each packet's length
     * \param options see option_map
     */
    static sptr make(int num_channels,
                     int max_frame_len,
                     const std::string& length_tag_key = "packet_len",
                     const mask_spec& mask = "all",
                     const option_map& options = {});

    //! Those of frames_skipped() that were the packet's fault rather than overload.
    virtual uint64_t bad_packets() const = 0;
};

} // namespace gr::superres

#endif
