#pragma once

#include <cstdint>

namespace unfairloc {

// SplitMix64. The standard distributions differ between libraries, and seeds must travel.
class Random {
  public:
    explicit Random(std::uint64_t seed) : state_(seed) {}

    static constexpr std::uint64_t mix(std::uint64_t bits) {
        bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
        bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
        return bits ^ (bits >> 31);
    }

    std::uint64_t next() { return mix(state_ += 0x9e3779b97f4a7c15); }

    // In (0, 1].
    double unit() { return static_cast<double>((next() >> 11) + 1) * 0x1p-53; }

    // In [0, count), for counts below 2^32.
    int below(std::size_t count) { return static_cast<int>((next() >> 32) * count >> 32); }

    template <typename Items>
    auto pick(const Items& items) {
        return items[below(items.size())];
    }

  private:
    std::uint64_t state_;
};

}  // namespace unfairloc
