#pragma once

#include "leader/proof/frontier.hpp"
#include "leader/proof/stakes.hpp"

namespace unfairloc::leader {

// Splits subtrees, and learns from their children which splits lower the bound.
class Brancher {
  public:
    // With `stakes`, it prefers the sites whose customers are all there.
    Brancher(const Market& market, const Stakes* stakes);

    // Two subtrees that share out `parent`, whose plan is not fixed and which has an inheritance.
    std::vector<Subtree> split(const Subtree& parent) const;

    // `closed` is the share of its distance to the needed profit that the child's bound lost.
    void learn(const Subtree& child, double closed);

  private:
    struct Record {
        double closed = 0, surprise = 0;
    };

    double promise(int choice, double surprise) const;

    const Market& market_;
    const Stakes* stakes_;
    std::vector<Record> records_;  // by choice
    std::vector<Record> overall_;  // by kind of choice, at any site
};

}  // namespace unfairloc::leader
