#pragma once

#include <new>

#include "follower/problem.hpp"

namespace unfairloc::follower {

// How many customers are worked on side by side.
inline constexpr int kLanes = 4;

// Aligns a vector's elements for rows of kLanes doubles, and leaves new ones unset.
template <typename T>
struct RowAllocator {
    using value_type = T;
    static constexpr std::align_val_t kAlignment{kLanes * sizeof(double)};

    RowAllocator() = default;
    template <typename U>
    RowAllocator(const RowAllocator<U>&) {}
    bool operator==(const RowAllocator&) const = default;

    T* allocate(std::size_t count) {
        return static_cast<T*>(::operator new(count * sizeof(T), kAlignment));
    }
    void deallocate(T* first, std::size_t) { ::operator delete(first, kAlignment); }
    void construct(T*) {}
};
template <typename T>
using RowVector = std::vector<T, RowAllocator<T>>;

// A Problem laid out for vector instructions. The tree reads it thousands of times.
//
// Customers come in batches of kLanes, one to a lane. A batch has a row of slots for its customers'
// first stages, a row for their second stages, and so on: the stage after `slot` is `slot +
// kLanes`. An opening's offers to one row form a tile, and its tiles lie side by side. So its
// credit is one loop over tiles, with no branch on the amounts. The customers of a batch are chosen
// to be alike, which fills the tiles.
//
// Amounts are doubles, which all vector units can compare. They are whole numbers, and they and
// their sums stay below 2^53 (see FreeMoves), so the arithmetic on them is exact.
struct PackedProblem : FreeMoves {
    static constexpr double kNoOffer = -1;

    struct Batch {
        int first, end;  // its slots; a slot outside all batches must not be read
    };

    int customers = 0;  // who have something left to choose
    int rows = 0;       // of all batches
    std::vector<Batch> batches;

    // By slot, as in Problem::Stage. A later stage whose gate is kAlways is joined to the one
    // before it. A slot without a stage has the ceiling 0. A price above the ceiling counts as the
    // ceiling.
    RowVector<double> ceiling, floor, price;
    RowVector<int> gate;

    std::vector<int> first_tile;  // of each opening, and the end
    RowVector<int> tile_row;      // the first slot of each tile's row
    RowVector<double> offers;     // kLanes a tile; each is kNoOffer or above its stage's floor

    int slots() const { return static_cast<int>(gate.size()); }
    int tiles() const { return static_cast<int>(tile_row.size()); }
    const double* tile(std::size_t at) const { return offers.data() + at * kLanes; }
    std::size_t bytes() const { return sizeof(double) * (offers.size() + 4 * gate.size()); }
};

// Packs problems, with buffers that it keeps from call to call.
class Packer {
  public:
    // A customer with more stages than `depth` ends in one that is sure to pay the best of all
    // later offers. That spares the passes over stages that hardly anybody reaches, and
    // overestimates the profits of just those solutions that close all the gates before it.
    void pack(const Problem& problem, PackedProblem& packed, int depth = kMaxSites + 1);

    // Gives the problem that was packed last the prices and shares that `packed` has now.
    void copy_prices(const PackedProblem& packed, Problem& problem) const;

  private:
    void assign_lanes(const Problem& problem, int depth, PackedProblem& packed);

    std::vector<std::pair<std::uint64_t, int>> order_;  // the customers, by their likeness
    std::vector<int> stage_of_;                         // by slot, or -1
    std::vector<int> last_slots_;            // of the customers whose stages were cut short
    std::vector<int> last_row_, next_tile_;  // of each opening
};

}  // namespace unfairloc::follower
