#include "leader/proof/footing.hpp"

#include <algorithm>

#include "leader/proof/program.hpp"

namespace unfairloc::leader {

float Footing::multiplier(std::uint64_t key) const {
    const auto found = std::ranges::lower_bound(rows, std::pair(key, 0.f));
    return found != rows.end() && found->first == key ? found->second : 0;
}

const Footing::Extra* Footing::extra(int key, int site) const {
    const auto found = std::ranges::lower_bound(extras, std::pair(key, site), {}, &Extra::order);
    return found != extras.end() && found->order() == std::pair(key, site) ? &*found : nullptr;
}

float Footing::shield(int site) const {
    const Extra* found = extra(Program::kShieldKey, site);
    return found ? found->value : 0;
}

std::size_t Footing::bytes() const {
    return sizeof(Lanes) * sites.size() + sizeof(Extra) * extras.size() + 16 * rows.size();
}

}  // namespace unfairloc::leader
