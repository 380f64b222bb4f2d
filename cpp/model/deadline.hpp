#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <limits>
#include <thread>
#include <utility>

namespace unfairloc {

// Tells running work when to give up. Any thread may ask. The thread that made the deadline also
// calls `poll` about every kPollSeconds, so nobody may ask while holding a lock.
class Deadline {
  public:
    static constexpr double kNever = std::numeric_limits<double>::infinity();
    static constexpr double kPollSeconds = 0.02;

    // `poll` returns true to stop the work, and must not throw.
    explicit Deadline(double seconds = kNever, std::function<bool()> poll = {})
        : seconds_(seconds), poll_(std::move(poll)) {}

    // Ends after `seconds`, or with `parent` if that comes first.
    Deadline(Deadline& parent, double seconds) : seconds_(seconds), parent_(&parent) {}

    double elapsed() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }
    double remaining() const { return seconds_ - elapsed(); }

    void stop() { stopped_.store(true, std::memory_order_relaxed); }

    // Reads the clock: tens of nanoseconds.
    bool expired() {
        if (stopped_.load(std::memory_order_relaxed)) return true;
        const double now = elapsed();
        bool over = now >= seconds_ || (parent_ && parent_->expired());
        if (!over && poll_ && std::this_thread::get_id() == owner_ && now >= next_poll_) {
            over = poll_();
            next_poll_ = elapsed() + kPollSeconds;
        }
        if (over) stop();
        return over;
    }

  private:
    using Clock = std::chrono::steady_clock;

    Clock::time_point start_ = Clock::now();
    double seconds_;
    std::function<bool()> poll_;
    Deadline* parent_ = nullptr;
    std::thread::id owner_ = std::this_thread::get_id();
    double next_poll_ = kPollSeconds;
    std::atomic<bool> stopped_ = false;
};

}  // namespace unfairloc
