/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <functional>

// While one exists, SIGINT calls `stop` before it goes to the handler already in place.
// Python's own handler only sets a flag, which a long C call would never look at.
// One thread at a time may hold one, and `stop` must be safe in a signal handler.
class interrupt_guard
{
public:
    explicit interrupt_guard(std::function<void()> stop);
    ~interrupt_guard();
    interrupt_guard(const interrupt_guard&) = delete;
    interrupt_guard& operator=(const interrupt_guard&) = delete;

private:
    std::function<void()> d_stop;
    bool d_installed = false;
};
