#pragma once

#include <cstdint>
#include <functional>

namespace unfairloc::follower::packed {

using Lane = std::int16_t;

// One number a customer. Every operation is a loop of fixed length without branches, which
// compilers turn into the vector instructions that all x86-64 and ARM64 processors have.
// Sums wrap around; a comparison gives a mask, with all bits set where it holds.
template <int kLanes>
struct alignas(16) Row {
    Lane lanes[kLanes];

    static Row all(int value) {
        Row row;
        for (Lane& lane : row.lanes) lane = static_cast<Lane>(value);
        return row;
    }

    template <class Operation>
    Row with(const Row& other, Operation operation) const {
        Row row;
        for (int at = 0; at < kLanes; ++at)
            row.lanes[at] = static_cast<Lane>(operation(lanes[at], other.lanes[at]));
        return row;
    }

    int sum() const {
        Lane total = 0;
        for (const Lane lane : lanes) total = static_cast<Lane>(total + lane);
        return total;
    }

    friend Row operator+(const Row& a, const Row& b) { return a.with(b, std::plus()); }
    friend Row operator-(const Row& a, const Row& b) { return a.with(b, std::minus()); }
    friend Row operator*(const Row& a, int factor) {
        return a.with(all(factor), std::multiplies());
    }
    friend Row operator&(const Row& a, const Row& b) { return a.with(b, std::bit_and()); }
    friend Row operator^(const Row& a, const Row& b) { return a.with(b, std::bit_xor()); }

    friend Row less(const Row& a, const Row& b) {
        return a.with(b, [](Lane x, Lane y) { return -(x < y); });
    }
    friend Row equal(const Row& a, const Row& b) {
        return a.with(b, [](Lane x, Lane y) { return -(x == y); });
    }
    friend Row min(const Row& a, const Row& b) {
        return a.with(b, [](Lane x, Lane y) { return x < y ? x : y; });
    }
    friend Row max(const Row& a, const Row& b) {
        return a.with(b, [](Lane x, Lane y) { return x < y ? y : x; });
    }
    friend Row select(const Row& mask, const Row& yes, const Row& no) {
        return no ^ (mask & (yes ^ no));
    }
    friend Row excess(const Row& a, const Row& b) { return max(a, b) - b; }

    // a x b / 65,536, rounded down.
    friend Row fraction(const Row& a, const Row& b) {
        return a.with(b, [](Lane x, Lane y) { return x * y >> 16; });
    }
};

}  // namespace unfairloc::follower::packed
