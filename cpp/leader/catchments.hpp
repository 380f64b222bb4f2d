// The market stores each customer's sites. The search and the cuts also need each site's customers,
// and which sites are near one another. This index gives both. It lists every customer within whose
// reach a site lies, so a change at that site can affect no other. Nearness is judged by shared
// customers, so it needs no coordinates, and it only steers.
#pragma once

#include <span>
#include <vector>

#include "leader/use.hpp"
#include "model/random.hpp"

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
        return {neighbours_.data() + first_neighbour_[site],
                neighbours_.data() + first_neighbour_[site + 1]};
    }

    // Up to `count` sites, from the centres outwards, in a shape that varies a little.
    Sites around(std::span<const int> centres, int count, Random& random) const;

    // The sites whose uses differ, in groups of near neighbours.
    std::vector<Sites> patches(const std::vector<Use>& some, const std::vector<Use>& other) const;

  private:
    void find_neighbours(const Market& market);

    std::vector<std::size_t> begin_;
    std::vector<Contact> contacts_;
    std::vector<std::size_t> first_neighbour_ = {0};
    std::vector<int> neighbours_;
};

}  // namespace unfairloc::leader
