#pragma once

#include <optional>

#include "leader/proof/deviations.hpp"
#include "leader/proof/sweeps.hpp"
#include "leader/siege.hpp"

namespace unfairloc::leader {

// Looks for raids that would pay against a fractional solution.
class Separator {
  public:
    Separator(const Market& market, const Program& program, const Sweeper& sweeper);

    // Call whenever the solution has changed.
    void begin();

    // The best raid found that opens these sites, whose offers these are, and what it seems to
    // gain; nothing unless it gains.
    std::optional<std::pair<double, Deviation>> propose(std::span<const int> sites,
                                                        std::span<const Contact> offers);

  private:
    Siege::Set target(int site);
    double add_offer(const Contact& offer, double rise);
    double flow(const Forest::Step& step, int lane) const;

    const Market& market_;
    const Program& program_;
    const Sweeper& sweeper_;
    Siege siege_;
    std::vector<double> clearing_cost_;
    std::vector<std::uint8_t> opened_;
};

}  // namespace unfairloc::leader
