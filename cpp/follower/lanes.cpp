#include "follower/lanes.hpp"

#include <cstdlib>
#include <string_view>

#if defined(__GNUC__) && defined(__x86_64__)
#include <cpuid.h>
#endif

namespace unfairloc::follower {
namespace {

int widest() {
#if defined(__GNUC__) && defined(__x86_64__)
    // The processor must have AVX2, and the operating system must save its registers. Not every
    // linker has the runtime behind __builtin_cpu_supports.
    unsigned a = 0, b = 0, c = 0, d = 0;
    if (!__get_cpuid(1, &a, &b, &c, &d) || !(c & bit_OSXSAVE)) return 2;
    __asm__ volatile("xgetbv" : "=a"(a), "=d"(d) : "c"(0));
    const bool saved = (a & 6) == 6;
    return saved && __get_cpuid_count(7, 0, &a, &b, &c, &d) && (b & bit_AVX2) ? 4 : 2;
#elif defined(__GNUC__)
    return 2;
#else
    return 1;
#endif
}

}  // namespace

int vector_width() {
    static const int width = [] {
        const char* const text = std::getenv("UNFAIRLOC_VECTOR_WIDTH");
        const std::string_view most = text ? text : "";
        return most == "1" ? 1 : most == "2" && widest() > 2 ? 2 : widest();
    }();
    return width;
}

}  // namespace unfairloc::follower
