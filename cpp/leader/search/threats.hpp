#pragma once

#include "leader/search/raider.hpp"
#include "model/random.hpp"

namespace unfairloc::leader {

// Estimates what closing would gain the Follower on a board, by trying raids: one from every
// single site, and those learnt from exact responses.
class Threats {
  public:
    Threats(const Market& market, const Catchments& catchments, Board& board);

    void add(const RaidList& raids);
    static std::size_t capacity(const Market& market) { return market.sites() + 100; }

    // The learnt raids, the most recently useful first.
    RaidList learnt() const;

    // Tries the raids near the board's changes since its mark, less those that have long failed; if
    // `thorough`, all that are near any change since the last thorough review. Stops once the
    // danger exceeds `tolerated`. Returns true, at once, if it found a response that closes nothing
    // and is better for the Follower: the board then shows it.
    bool review(bool thorough, double tolerated);

    // What the raids of the last review gain together, counting no site twice; positive even if
    // they only break even.
    double danger() const { return danger_; }

    // The part of the kept review's danger that falls on one site.
    double danger_at(int site) const;

    // A site that the last review found in danger, or -1.
    int endangered(Random& random) const { return kept_.empty() ? -1 : random.pick(kept_).site; }

    // Keeps or discards the last review, as the board is marked or undone.
    void keep();
    void discard() { danger_ = kept_danger_; }

    std::int64_t work() const { return raider_.work(); }

  private:
    struct Slot {
        std::shared_ptr<const Raid> raid;  // none for the raid from a single site
        int misses = 0;                    // tries since it last paid
        int rest = 0;                      // reviews to sit out
        std::int64_t paid_at = 0;
        bool fresh = false;  // not tried yet
    };
    // One site's share of a raid that pays.
    struct Hit {
        int slot, site;
        double gain;
    };

    // The slot of an entry that the board's Follower has not made.
    static constexpr int kEntry = -1;

    void record_entries();
    void find_nearby(bool thorough);
    bool nearby(int slot) const;
    bool attempt(int slot);
    void record(Hit hit);
    bool adopt(const Raid& raid, const Sites& given_up);

    const Market& market_;
    const Catchments& catchments_;
    Board& board_;
    Raider raider_;
    std::vector<Slot> slots_;  // first one a site, then the learnt ones
    std::vector<std::uint8_t> near_, unchecked_;
    std::vector<std::pair<int, int>> queue_;
    std::vector<Hit> kept_, found_;
    std::vector<double> worst_;  // by site
    double danger_ = 0, kept_danger_ = 0;
    std::int64_t reviews_ = 0;
    bool thorough_ = false;
    bool entries_ = false;  // whether this review found any
    const bool closings_;
};

}  // namespace unfairloc::leader
