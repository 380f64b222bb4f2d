// A memory of the plans that the Follower's exact solver has answered. Annealing returns to the
// same plans again and again, and this keeps it from paying twice for one.
#pragma once

#include <cstdint>
#include <optional>
#include <unordered_map>

#include "model/money.hpp"

namespace unfairloc::leader {

// What the Follower's tree said of the plans that it has seen, by their hash. It only steers the
// search: no value is ever reported from here, so a collision can do no harm.
class Archive {
  public:
    struct Verdict {
        Money leader_profit, follower_profit;
        bool exact;
    };

    // `base`, if any, is looked up too, and must not change meanwhile.
    explicit Archive(const Archive* base = nullptr) : base_(base) {}

    std::optional<Verdict> find(std::uint64_t hash) const {
        const auto found = verdicts_.find(hash);
        if (found != verdicts_.end()) return found->second;
        return base_ ? base_->find(hash) : std::nullopt;
    }

    void add(std::uint64_t hash, Verdict verdict) {
        make_room(1);
        verdicts_[hash] = verdict;
    }

    void merge(const Archive& other) {
        make_room(other.verdicts_.size());
        for (const auto& [hash, verdict] : other.verdicts_) verdicts_[hash] = verdict;
    }

  private:
    static constexpr std::size_t kCapacity = 100'000;  // about 6 MB

    void make_room(std::size_t more) {
        if (verdicts_.size() + more > kCapacity) verdicts_.clear();
    }

    const Archive* base_;
    std::unordered_map<std::uint64_t, Verdict> verdicts_;
};

}  // namespace unfairloc::leader
