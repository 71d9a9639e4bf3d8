/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "interrupt.h"

#include <atomic>
#include <csignal>
#include <thread>

namespace {

struct sigaction previous;
std::atomic<const std::function<void()>*> current_stop{ nullptr };
std::atomic<int> running_handlers{ 0 };

void on_interrupt(int number)
{
    ++running_handlers;
    if (const auto* stop = current_stop.load()) {
        (*stop)();
    }
    --running_handlers;
    previous.sa_handler(number);
}

} // namespace

interrupt_guard::interrupt_guard(std::function<void()> stop) : d_stop(std::move(stop))
{
    sigaction(SIGINT, nullptr, &previous);
    if ((previous.sa_flags & SA_SIGINFO) != 0 || previous.sa_handler == SIG_DFL ||
        previous.sa_handler == SIG_IGN) {
        return; // not Python's handler: the host has other plans for the signal
    }
    struct sigaction action = previous;
    action.sa_handler = on_interrupt;
    current_stop = &d_stop;
    d_installed = sigaction(SIGINT, &action, nullptr) == 0;
}

interrupt_guard::~interrupt_guard()
{
    if (d_installed) {
        sigaction(SIGINT, &previous, nullptr);
    }
    current_stop = nullptr;
    while (running_handlers > 0) { // on another thread, and maybe still using d_stop
        std::this_thread::yield();
    }
}
