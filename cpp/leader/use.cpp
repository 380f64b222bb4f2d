#include "leader/use.hpp"

namespace unfairloc::leader {

std::vector<Use> uses_of(const Market& market, const Play& play) {
    std::vector<Use> uses(market.sites(), Use::kEmpty);
    for (const int site : play.plan.open) uses[site] = Use::kLeader;
    for (const int site : play.plan.protected_sites) uses[site] = Use::kProtected;
    for (const int site : play.closed) uses[site] = Use::kEmpty;
    for (const int site : play.opened) uses[site] = Use::kFollower;
    return uses;
}

Play moves_of(const Terms& terms, const std::vector<Use>& uses) {
    Play play;
    for (int site = 0; site < std::ssize(uses); ++site) {
        if (leads(uses[site]) || terms.required[site]) play.plan.open.push_back(site);
        if (uses[site] == Use::kProtected) play.plan.protected_sites.push_back(site);
        if (uses[site] == Use::kFollower || terms.rival[site]) play.opened.push_back(site);
        if (terms.required[site] && !leads(uses[site])) play.closed.push_back(site);
    }
    return play;
}

}  // namespace unfairloc::leader
