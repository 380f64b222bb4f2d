#pragma once

#include <span>
#include <vector>

#include "model/market.hpp"

namespace unfairloc::leader {

// A site as one customer sees it.
struct Contact {
    int customer;
    int place;
    Money follower_profit;
};

// The market turned around: for each site, the customers to whom it can matter.
class Catchments {
  public:
    explicit Catchments(const Market& market);

    // Those who like the site best come first.
    std::span<const Contact> of(int site) const {
        return {contacts_.data() + begin_[site], contacts_.data() + begin_[site + 1]};
    }

    // The sites that share most customers with this one, closest first, starting with itself.
    std::span<const int> neighbours(int site) const {
        return {neighbours_.data() + site * width_, width_};
    }

  private:
    void find_neighbours(const Market& market);

    std::vector<std::size_t> begin_;
    std::vector<Contact> contacts_;
    std::size_t width_;
    std::vector<int> neighbours_;
};

}  // namespace unfairloc::leader
