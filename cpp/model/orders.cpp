#include "model/orders.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <limits>
#include <numeric>
#include <stdexcept>
#include <string>
#include <vector>

#include "model/parallel.hpp"

namespace unfairloc {
namespace {

constexpr int kShortRun = 24;  // insertion sorts this many faster than buckets do
constexpr int kMaxDepth = 4;   // distances that still crowd one bucket are left to merge sort
constexpr std::size_t kCellsPerTask = 1 << 16;

// A stable bucket sort. Buckets divide the range evenly, so that few distances share one and the
// final insertion pass, which alone decides the order, has little to move.
template <typename Distance>
class RowSorter {
  public:
    explicit RowSorter(int sites) : entries_(sites), spare_(sites), bucket_(sites) {}

    void sort(const Distance* distances, std::size_t customer, std::int32_t* order) {
        const int sites = static_cast<int>(entries_.size());
        for (int site = 0; site < sites; ++site) {
            entries_[site] = {distances[site], site};
            if (std::isnan(static_cast<double>(entries_[site].distance))) {
                throw std::invalid_argument("distances[" + std::to_string(customer) + ", " +
                                            std::to_string(site) + "] is NaN");
            }
        }
        if (sites > kShortRun) spread(entries_.data(), sites, 0);
        for (int at = 1; at < sites; ++at) {
            const Entry entry = entries_[at];
            int to = at;
            for (; to > 0 && entry < entries_[to - 1]; --to) entries_[to] = entries_[to - 1];
            entries_[to] = entry;
        }
        for (int place = 0; place < sites; ++place) order[place] = entries_[place].site;
    }

  private:
    struct Entry {
        Distance distance;
        std::int32_t site;

        bool operator<(const Entry& other) const { return distance < other.distance; }
    };

    // Leaves every entry within kShortRun places of its own.
    void spread(Entry* run, int size, int depth) {
        if (std::is_sorted(run, run + size)) return;
        if (depth == kMaxDepth) return std::stable_sort(run, run + size);

        std::vector<int>& ends = ends_[depth];
        const int fullest = fill_buckets(run, size, ends);
        std::exclusive_scan(ends.begin(), ends.end(), ends.begin(), 0);
        for (int at = 0; at < size; ++at) spare_[ends[bucket_[at]]++] = run[at];
        std::copy_n(spare_.data(), size, run);
        if (fullest <= kShortRun) return;
        int begin = 0;
        for (const int end : ends) {
            if (end - begin > kShortRun) spread(run + begin, end - begin, depth + 1);
            begin = end;
        }
    }

    // Sets bucket_ and the buckets' sizes; returns the largest. Each step from distance to bucket
    // is monotone, so rounding can merge neighbours but never swap them.
    int fill_buckets(const Entry* run, int size, std::vector<int>& sizes) {
        constexpr double kLargest = std::numeric_limits<double>::max();
        double low = kLargest, high = -kLargest;
        for (int at = 0; at < size; ++at) {
            const auto value = static_cast<double>(run[at].distance);
            if (std::abs(value) > kLargest) continue;
            low = std::min(low, value);
            high = std::max(high, value);
        }
        const double last = 2.0 * size;
        double scale = (last - 1) / (high - low);
        if (!(scale > 0 && scale <= kLargest)) scale = 1;
        sizes.assign(2 * static_cast<std::size_t>(size) + 1, 0);
        int fullest = 0;
        for (int at = 0; at < size; ++at) {
            const double position = (static_cast<double>(run[at].distance) - low) * scale;
            bucket_[at] = static_cast<int>(std::clamp(position, 0.0, last));
            fullest = std::max(fullest, ++sizes[bucket_[at]]);
        }
        return fullest;
    }

    std::vector<Entry> entries_, spare_;
    std::vector<int> bucket_, ends_[kMaxDepth];
};

}  // namespace

template <typename Distance>
void preference_orders(const Distance* distances, std::size_t customers, int sites,
                       std::int32_t* orders, int threads, Deadline& deadline) {
    if (sites == 0) return;
    const std::size_t batch = kCellsPerTask / sites + 1;
    std::atomic<std::size_t> next = 0;
    run_parallel(customers > 2 * batch ? threads : 1, deadline, [&](int) {
        RowSorter<Distance> sorter(sites);
        for (std::size_t first; (first = next.fetch_add(batch)) < customers;) {
            if (deadline.expired()) return;
            for (std::size_t row = first; row < std::min(first + batch, customers); ++row)
                sorter.sort(distances + row * sites, row, orders + row * sites);
        }
    });
}

template void preference_orders(const double*, std::size_t, int, std::int32_t*, int, Deadline&);
template void preference_orders(const std::int64_t*, std::size_t, int, std::int32_t*, int,
                                Deadline&);
template void preference_orders(const std::uint64_t*, std::size_t, int, std::int32_t*, int,
                                Deadline&);

}  // namespace unfairloc
