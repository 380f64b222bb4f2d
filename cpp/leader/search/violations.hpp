// The second half of the search's estimate of the Follower: would it pay to close some of the
// Leader's sites? A deviation is a change of response, such as "open here, and close what is in the
// way", and its gain is the plan's violation. Only deviations near the last move are tried again,
// since the others have hardly changed. It can miss a closing, so exact responses have the last
// word, and teach it new deviations.
#pragma once

#include <optional>

#include "leader/deviation.hpp"
#include "leader/search/deviation_gain.hpp"
#include "model/random.hpp"

namespace unfairloc::leader {

// Estimates what closing would gain the Follower on a play, by trying deviations: one from every
// single site, and those learnt from exact responses.
class Violations {
  public:
    Violations(const Market& market, const Catchments& catchments, PlayState& state);

    void load(const CutPool& pool);
    void learn(Deviation deviation);
    const CutPool& pool() const { return pool_; }
    static std::size_t capacity(const Market& market) { return market.sites() + 100; }

    // Tries the deviations near the play's changes since its mark, less those that have long
    // failed; if `thorough`, all that are near any change since the last thorough review. Stops
    // once the violation exceeds `tolerated`. Returns true, at once, if it found a response that
    // closes nothing and is better for the Follower: the play then shows it.
    bool review(bool thorough, double tolerated);

    // What the deviations of the last review gain together, counting no site twice; positive even
    // if they only break even.
    double violation() const { return violation_; }

    // The part of the kept review's violation that falls on one site.
    double violation_at(int site) const;

    // The sites that the last review saw fall.
    Sites threatened() const;

    // Makes the next thorough review try every deviation, near a change or not.
    void doubt_all() { unchecked_.assign(unchecked_.size(), true); }

    // A site that the last review found in violation, or -1.
    int violated_site(Random& random) const { return kept_.empty() ? -1 : random.pick(kept_).site; }

    // Keeps or discards the last review, as the play is marked or undone.
    void keep();
    void discard() { violation_ = kept_violation_; }

    // From a play without violation, a site is not tried again if the changed customers would pay
    // less there than this share of the cost of opening it, or of closing it if it is the Leader's.
    // That is faster and misses a little more, so it suits a review that will be discarded.
    double least_stake = 0;

    std::int64_t work() const { return gain_.work(); }

  private:
    // One site's share of a deviation that pays.
    struct Hit {
        int slot, site;
        double gain;
    };

    // The slot of an entry that the play's Follower has not made.
    static constexpr int kEntry = -1;

    // A slot is a site, or follows them with a place in the pool.
    bool learnt(int slot) const { return slot >= market_.sites(); }
    Cut& cut(int slot) {
        return learnt(slot) ? pool_.cuts[slot - market_.sites()] : singles_[slot];
    }
    std::vector<Contact> offers_of(const Deviation& deviation) const;
    void record_entries();
    void find_nearby(bool thorough);
    bool nearby(int slot) const;
    std::span<const Contact> close_customers(int site) const;
    Money closing_gain(int site) const;
    bool attempt(int slot);
    void record(Hit hit);
    bool adopt(const Deviation& deviation, const Sites& given_up);

    const Market& market_;
    const Catchments& catchments_;
    PlayState& play_;
    DeviationGain gain_;
    std::vector<Cut> singles_;  // by site
    CutPool pool_;
    std::vector<std::optional<std::vector<Contact>>> offers_;  // of each, once it has been tried
    std::vector<std::uint8_t> near_, unchecked_;
    std::vector<std::pair<int, int>> queue_;
    std::vector<Hit> kept_, found_;
    std::vector<Money> stakes_;  // by site: what the changed customers would pay there
    std::vector<double> worst_;  // by site
    double violation_ = 0, kept_violation_ = 0;
    bool thorough_ = false;
    bool entries_ = false;  // whether this review found any
    const bool closings_;
};

}  // namespace unfairloc::leader
