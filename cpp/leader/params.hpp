// The settings that steer the search and the tree. They change how the effort is spent, and never
// what a profit or a bound means.
#pragma once

namespace unfairloc::leader {

// The core's part of Python's `Params`, which documents and checks these settings.
struct Params {
    int annealing_sites, lns_sites;
    int smallest_window, largest_window, check_sites;
    double first_temperature, last_temperature;
    int cut_pool_size, root_cut_rounds, lp_sweeps;
    int stress_window, stress_nodes;
};

}  // namespace unfairloc::leader
