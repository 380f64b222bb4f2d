#pragma once

#include "follower/packed.hpp"

// Arithmetic on the rows of a PackedProblem, in the widest vectors that the processor has.
//
// Code is written once, as a template over a `Row` type, and `vectorised` picks the type at run
// time. Each operation is the plain one on doubles in every lane, so no result depends on that
// choice. Compilers without GNU vector types, such as MSVC, get rows of plain doubles.

// Code on rows must be inlined into `vectorised`, which alone is compiled for the wider vectors.
#ifdef __GNUC__
#define UNFAIRLOC_INLINE __attribute__((always_inline))
#else
#define UNFAIRLOC_INLINE
#endif

namespace unfairloc::follower {

inline bool any(bool holds) { return holds; }

#ifdef __GNUC__
typedef double TwoDoubles __attribute__((vector_size(16)));  // SSE2 or NEON
#ifdef __x86_64__
typedef double FourDoubles __attribute__((vector_size(32)));  // AVX2

inline bool any(const decltype(TwoDoubles{} > 0)& holds) {
    return __builtin_ia32_movmskpd(TwoDoubles(holds)) != 0;
}
__attribute__((target("avx2"))) inline bool any(const decltype(FourDoubles{} > 0)& holds) {
    return __builtin_ia32_movmskpd256(FourDoubles(holds)) != 0;
}
#else
inline bool any(const decltype(TwoDoubles{} > 0)& holds) { return (holds[0] | holds[1]) != 0; }
#endif
#endif

// One double a lane, held in values of the type `Part`: vectors, or plain doubles.
template <typename Part>
class Row {
  public:
    Row() = default;
    UNFAIRLOC_INLINE Row(double value) {
        for (Part& part : parts_) part = value - Part{};
    }

    // `from` and `to` point to the start of a row in a RowVector.
    UNFAIRLOC_INLINE explicit Row(const double* from) {
        for (int at = 0; at < kParts; ++at) parts_[at] = reinterpret_cast<const Part*>(from)[at];
    }
    UNFAIRLOC_INLINE void store(double* to) const {
        for (int at = 0; at < kParts; ++at) reinterpret_cast<Part*>(to)[at] = parts_[at];
    }

    // In each lane, table[places[lane]].
    UNFAIRLOC_INLINE static Row gather(const double* table, const int* places) {
        Row row;
        for (Part& part : row.parts_) {
            if constexpr (kWidth == 1) part = table[places[0]];
            if constexpr (kWidth == 2) part = Part{table[places[0]], table[places[1]]};
            if constexpr (kWidth == 4)
                part = Part{table[places[0]], table[places[1]], table[places[2]], table[places[3]]};
            places += kWidth;
        }
        return row;
    }

    // Adds each lane to the same lane of the row `places[lane]` of `sums`. Lanes often name the
    // same place, and would wait for each other if they shared one sum.
    UNFAIRLOC_INLINE void add_to(double* sums, const int* places) const {
        double* own[kLanes];
        for (int lane = 0; lane < kLanes; ++lane) own[lane] = sums + places[lane] * kLanes + lane;
        for (int lane = 0; lane < kLanes; ++lane) *own[lane] += (*this)[lane];
    }

    UNFAIRLOC_INLINE double operator[](int lane) const {
        if constexpr (kWidth == 1) {
            return parts_[lane];
        } else {
            return parts_[lane / kWidth][lane % kWidth];
        }
    }
    UNFAIRLOC_INLINE double sum() const {
        static_assert(kLanes == 4);
        return ((*this)[0] + (*this)[2]) + ((*this)[1] + (*this)[3]);
    }

    UNFAIRLOC_INLINE friend Row operator+(const Row& a, const Row& b) {
        Row row;
        for (int at = 0; at < kParts; ++at) row.parts_[at] = a.parts_[at] + b.parts_[at];
        return row;
    }
    UNFAIRLOC_INLINE friend Row operator-(const Row& a, const Row& b) {
        Row row;
        for (int at = 0; at < kParts; ++at) row.parts_[at] = a.parts_[at] - b.parts_[at];
        return row;
    }
    UNFAIRLOC_INLINE friend Row operator*(const Row& a, const Row& b) {
        Row row;
        for (int at = 0; at < kParts; ++at) row.parts_[at] = a.parts_[at] * b.parts_[at];
        return row;
    }
    UNFAIRLOC_INLINE friend Row operator/(const Row& a, const Row& b) {
        Row row;
        for (int at = 0; at < kParts; ++at) row.parts_[at] = a.parts_[at] / b.parts_[at];
        return row;
    }

    // In each lane, a > b ? yes : no.
    UNFAIRLOC_INLINE friend Row if_above(const Row& a, const Row& b, const Row& yes,
                                         const Row& no) {
        Row row;
        for (int at = 0; at < kParts; ++at)
            row.parts_[at] = a.parts_[at] > b.parts_[at] ? yes.parts_[at] : no.parts_[at];
        return row;
    }
    UNFAIRLOC_INLINE friend Row larger(const Row& a, const Row& b) { return if_above(a, b, a, b); }
    UNFAIRLOC_INLINE friend Row smaller(const Row& a, const Row& b) { return if_above(b, a, a, b); }

    // Whether a > b in some lane.
    UNFAIRLOC_INLINE friend bool any_above(const Row& a, const Row& b) {
        auto above = a.parts_[0] > b.parts_[0];
        for (int at = 1; at < kParts; ++at) above |= a.parts_[at] > b.parts_[at];
        return any(above);
    }

  private:
    static constexpr int kWidth = sizeof(Part) / sizeof(double), kParts = kLanes / kWidth;

    Part parts_[kParts];
};

// How many doubles an instruction handles here: 1, 2 or 4. The environment variable
// UNFAIRLOC_VECTOR_WIDTH may lower it, which is how the tests compare the paths.
int vector_width();

#if defined(__GNUC__) && defined(__x86_64__)
template <typename Work>
__attribute__((target("avx2"))) void in_avx2(Work& work) {
    work.template operator()<Row<FourDoubles>>();
}
#endif

// Calls `work`, a lambda with one template parameter, for the widest type of row.
template <typename Work>
void vectorised(Work work) {
#ifdef __GNUC__
    const int width = vector_width();
#ifdef __x86_64__
    if (width == 4) return in_avx2(work);
#endif
    if (width == 2) return work.template operator()<Row<TwoDoubles>>();
#endif
    work.template operator()<Row<double>>();
}

}  // namespace unfairloc::follower
