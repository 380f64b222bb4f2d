#include "leader/proof/domains.hpp"

namespace unfairloc::leader {

Domains root_domains(const Market& market) {
    Domains domains(market.sites());
    for (int site = 0; site < market.sites(); ++site) {
        const bool closable = available(market.closing_cost[site]);
        Domain& domain = domains[site];
        if (!market.required[site] || closable) {
            if (!market.rival[site]) domain |= kMayBeEmpty;
            if (market.follower_may_open(site)) domain |= kMayFollow;
        }
        if (available(market.leader_cost[site])) {
            domain |= kMayBeUnprotected;
            if (closable && available(market.protection_cost[site])) domain |= kMayBeProtected;
        }
    }
    return domains;
}

Plan sure_plan(const Market& market, const Domains& domains) {
    Plan plan;
    for (int site = 0; site < market.sites(); ++site) {
        if (market.required[site] || surely(domains[site], kMayLead)) plan.open.push_back(site);
        if (domains[site] == kMayBeProtected) plan.protected_sites.push_back(site);
    }
    return plan;
}

bool plan_is_fixed(const Market& market, const Domains& domains) {
    for (int site = 0; site < market.sites(); ++site) {
        const Domain domain = domains[site];
        if (domain & kMayBeProtected && domain != kMayBeProtected) return false;
        if (undecided(domain) && !market.required[site]) return false;
    }
    return true;
}

}  // namespace unfairloc::leader
