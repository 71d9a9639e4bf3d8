/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "pmt_values.h"

namespace gr::superres {
namespace {

template <typename To, typename From>
std::vector<To> converted(const std::vector<From>& values)
{
    return { values.begin(), values.end() };
}

// A sequence's items, if read() takes every one.
template <typename T, typename Read>
std::optional<std::vector<T>> read_all(const pmt::pmt_t& value, Read read)
{
    const auto items = as_sequence(value);
    if (!items) {
        return std::nullopt;
    }
    std::vector<T> values;
    for (const auto& item : *items) {
        const std::optional<T> next = read(item);
        if (!next) {
            return std::nullopt;
        }
        values.push_back(*next);
    }
    return values;
}

} // namespace

std::optional<double> as_number(const pmt::pmt_t& value)
{
    if (pmt::is_uint64(value)) {
        return static_cast<double>(pmt::to_uint64(value));
    }
    if ((pmt::is_integer(value) || pmt::is_real(value)) &&
        std::isfinite(pmt::to_double(value))) {
        return pmt::to_double(value);
    }
    return std::nullopt;
}

std::optional<std::vector<pmt::pmt_t>> as_sequence(const pmt::pmt_t& value)
{
    const bool is_tuple = pmt::is_tuple(value);
    if (!is_tuple && !pmt::is_vector(value)) {
        return std::nullopt;
    }
    std::vector<pmt::pmt_t> items(pmt::length(value));
    for (size_t i = 0; i < items.size(); i++) {
        items[i] = is_tuple ? pmt::tuple_ref(value, i) : pmt::vector_ref(value, i);
    }
    return items;
}

std::optional<std::vector<int64_t>> as_integers(const pmt::pmt_t& value)
{
    if (pmt::is_s16vector(value)) {
        return converted<int64_t>(pmt::s16vector_elements(value));
    }
    if (pmt::is_u16vector(value)) {
        return converted<int64_t>(pmt::u16vector_elements(value));
    }
    if (pmt::is_s32vector(value)) {
        return converted<int64_t>(pmt::s32vector_elements(value));
    }
    if (pmt::is_u32vector(value)) {
        return converted<int64_t>(pmt::u32vector_elements(value));
    }
    if (pmt::is_s64vector(value)) {
        return pmt::s64vector_elements(value);
    }
    if (pmt::is_u64vector(value)) {
        return converted<int64_t>(pmt::u64vector_elements(value));
    }
    return read_all<int64_t>(value, [](const pmt::pmt_t& item) {
        return pmt::is_integer(item) ? std::optional<int64_t>(pmt::to_long(item))
                                     : std::nullopt;
    });
}

std::optional<std::vector<std::complex<double>>> as_complexes(const pmt::pmt_t& value)
{
    using complex = std::complex<double>;
    if (pmt::is_c32vector(value)) {
        return converted<complex>(pmt::c32vector_elements(value));
    }
    if (pmt::is_c64vector(value)) {
        return pmt::c64vector_elements(value);
    }
    return read_all<complex>(value, [](const pmt::pmt_t& item) -> std::optional<complex> {
        if (pmt::is_complex(item)) {
            return pmt::to_complex(item);
        }
        return as_number(item);
    });
}

std::optional<timestamp> as_time(const pmt::pmt_t& value)
{
    std::optional<std::vector<double>> parts;
    if (const auto seconds = as_number(value)) {
        parts = { *seconds, 0.0 };
    } else if (pmt::is_pair(value)) {
        parts = read_all<double>(pmt::make_tuple(pmt::car(value), pmt::cdr(value)),
                                 as_number);
    } else {
        parts = read_all<double>(value, as_number);
    }
    if (!parts || parts->size() != 2) {
        return std::nullopt;
    }
    return timestamp().plus(parts->front()).plus(parts->back());
}

pmt::pmt_t time_to_pmt(const timestamp& time)
{
    if (!(time.seconds >= 0 && time.seconds < 0x1p64)) {
        return nullptr;
    }
    return pmt::make_tuple(pmt::from_uint64(static_cast<uint64_t>(time.seconds)),
                           pmt::from_double(time.fraction));
}

std::string brief(const pmt::pmt_t& value)
{
    constexpr size_t most = 60;
    const std::string text = pmt::write_string(value);
    return text.size() > most ? text.substr(0, most) + "..." : text;
}

} // namespace gr::superres
