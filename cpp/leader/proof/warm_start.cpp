#include "leader/proof/warm_start.hpp"

#include <algorithm>

#include "leader/proof/program.hpp"

namespace unfairloc::leader {

float WarmStart::multiplier(std::uint64_t key) const {
    const auto found = std::ranges::lower_bound(rows, std::pair(key, 0.f));
    return found != rows.end() && found->first == key ? found->second : 0;
}

const WarmStart::Extra* WarmStart::extra(int key, int site) const {
    const auto found = std::ranges::lower_bound(extras, std::pair(key, site), {}, &Extra::order);
    return found != extras.end() && found->order() == std::pair(key, site) ? &*found : nullptr;
}

float WarmStart::protection(int site) const {
    const Extra* found = extra(Program::kProtectionKey, site);
    return found ? found->value : 0;
}

std::size_t WarmStart::bytes() const {
    return sizeof(Lanes) * sites.size() + sizeof(Extra) * extras.size() +
           16 * (rows.size() + cuts.size());
}

void WarmStart::check(const Market& market) const {
    const auto known = [&](const Fork& fork) {
        return fork.customer >= 0 && fork.customer < market.customers();
    };
    if (std::ssize(sites) != market.sites() || !std::ranges::all_of(forks, known) ||
        std::ranges::count(cuts, nullptr) > 0)
        throw std::invalid_argument("a warm start does not belong to this instance");
    for (const auto& cut : cuts) cut->check(market);
}

}  // namespace unfairloc::leader
