#include "estimating/tabu.hpp"

#include <algorithm>
#include <numeric>

namespace unfairloc::estimating {
namespace {

// A set of open sites, with the exact change in value that flipping each site would bring.
class Flips {
  public:
    Flips(const Problem& problem, const std::vector<double>& share, Effort& effort)
        : problem_(problem),
          effort_(effort),
          open_(problem.size()),
          change_(problem.size()),
          customers_(problem.size()),
          value_(problem.earned),
          limit_(problem.limit),
          budget_(problem.budget) {
        std::vector<int> by_share(problem.size());
        std::iota(by_share.begin(), by_share.end(), 0);
        std::ranges::stable_sort(by_share, std::greater(), [&](int site) { return share[site]; });
        for (const int site : by_share) {
            if (share[site] > 0.5 && allowed(site)) toggle(site);
            const Money cost = problem.sites[site].cost;
            change_[site] = open_[site] ? cost : -cost;
            value_ -= open_[site] ? cost : 0;
        }
        for (int customer = 0; customer < problem.customers(); ++customer) {
            value_ += account(customer, 1);
            for (const Offer& offer : problem.offers_to(customer))
                customers_[offer.site].push_back(customer);
        }
    }

    Money value() const { return value_; }
    Money change(int site) const { return change_[site]; }
    const std::vector<std::uint8_t>& open() const { return open_; }

    bool allowed(int site) const {
        return open_[site] ||
               (problem_.sites[site].count <= limit_ && problem_.sites[site].price <= budget_);
    }

    void flip(int site) {
        value_ += change_[site];
        for (const int customer : customers_[site]) account(customer, -1);
        toggle(site);
        change_[site] = -change_[site];
        for (const int customer : customers_[site]) account(customer, 1);
    }

  private:
    void toggle(int site) {
        const int sign = (open_[site] ^= 1) ? 1 : -1;
        limit_ -= sign * problem_.sites[site].count;
        budget_ -= sign * problem_.sites[site].price;
    }

    // Adds the customer's part in every change, or takes it back; returns what the customer pays.
    Money account(int customer, int sign) {
        const auto offers = problem_.offers_to(customer);
        const Offer *best = nullptr, *cover = nullptr;
        Money second = 0;
        int covers = 0;
        for (const Offer& offer : offers) {
            if (!open_[offer.site]) continue;
            if (best) second = std::max(second, offer.profit);
            if (!best) best = &offer;
            if (offer.covers) cover = &offer;
            if ((covers += offer.covers) == 2) break;
        }
        effort_.spend(offers.size());
        const Money paid = best ? best->profit : 0;
        for (const Offer& offer : offers) {
            if (covers == 0) {
                if (offer.covers) change_[offer.site] += sign * std::max(paid, offer.profit);
            } else if (offer.profit > paid) {
                change_[offer.site] += sign * (offer.profit - paid);
            } else {
                break;
            }
        }
        if (covers == 0) return 0;
        if (covers == 1) change_[cover->site] -= sign * paid;
        if (covers > 1 || cover != best) change_[best->site] -= sign * (paid - second);
        return paid;
    }

    const Problem& problem_;
    Effort& effort_;
    std::vector<std::uint8_t> open_;
    std::vector<Money> change_;
    std::vector<std::vector<int>> customers_;  // of each site
    Money value_;
    int limit_;
    Money budget_;
};

}  // namespace

Solution round_and_improve(const Problem& problem, const std::vector<double>& share, int work_limit,
                           Effort& effort) {
    Flips flips(problem, share, effort);
    Solution best{problem.opened, flips.value()};
    std::vector<std::uint8_t> best_open = flips.open();
    std::vector<int> barred_until(problem.size());
    for (int step = 0, last_gain = 0; !effort.spent(); ++step) {
        int choice = -1;
        for (int site = 0; site < problem.size(); ++site) {
            if (choice >= 0 && flips.change(site) <= flips.change(choice)) continue;
            const bool record = flips.value() + flips.change(site) > best.value;
            if ((record || step >= barred_until[site]) && flips.allowed(site)) choice = site;
        }
        if (choice < 0) break;
        if (flips.value() + flips.change(choice) <= best.value && step - last_gain >= work_limit)
            break;
        flips.flip(choice);
        barred_until[choice] = step + 3 + (step * 5 + choice) % 7;  // uneven, to break cycles
        if (flips.value() <= best.value) continue;
        best.value = flips.value();
        best_open = flips.open();
        last_gain = step + 1;
    }
    for (int site = 0; site < problem.size(); ++site) {
        if (best_open[site]) best.opened.push_back(problem.sites[site].name);
    }
    return best;
}

}  // namespace unfairloc::estimating
