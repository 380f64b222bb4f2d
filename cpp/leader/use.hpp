#pragma once

#include <cstdint>

namespace unfairloc::leader {

// What stands on a site once both parties have moved. Only a required site can be paid for by the
// Leader and yet be kEmpty or kFollower: it has then been closed.
enum class Use : std::uint8_t { kEmpty, kFollower, kLeader, kShielded };

constexpr bool leads(Use use) { return use >= Use::kLeader; }

}  // namespace unfairloc::leader
