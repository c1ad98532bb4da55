// All that depends on the processor, and the run-time choice between vector loops and plain ones.
#pragma once

#include <atomic>
#include <cstdint>
#include <cstring>

// Vector code is written once, in the vector types of GCC and Clang. As clang-cl, Clang does not
// define __GNUC__.
#if (defined(__GNUC__) || defined(__clang__)) && defined(__x86_64__)
#define RANKSTATS_VECTORS "AVX2"
#define RANKSTATS_VECTOR_CODE __attribute__((target("avx2,popcnt")))
#define RANKSTATS_LANES 4
#elif (defined(__GNUC__) || defined(__clang__)) && defined(__aarch64__)
#define RANKSTATS_VECTORS "NEON"
#define RANKSTATS_VECTOR_CODE
#define RANKSTATS_LANES 2
#endif

namespace rankstats {

// Tests switch this off to reach the plain loops.
inline std::atomic<bool> vectors_allowed{true};

#ifdef RANKSTATS_VECTORS
using Vector = double __attribute__((vector_size(8 * RANKSTATS_LANES)));
using Mask = std::int64_t __attribute__((vector_size(8 * RANKSTATS_LANES)));

RANKSTATS_VECTOR_CODE inline Vector load(const double* values) {
    Vector loaded;
    std::memcpy(&loaded, values, sizeof loaded);
    return loaded;
}

RANKSTATS_VECTOR_CODE inline void store(double* values, Vector stored) {
    std::memcpy(values, &stored, sizeof stored);
}

#ifdef __x86_64__
// __builtin_cpu_supports would need a library that Microsoft's linker leaves out.
inline bool detect_avx2() {
    struct Registers {
        std::uint32_t a, b, c, d;
    };
    const auto cpuid = [](std::uint32_t leaf) {
        Registers r;
        __asm__("cpuid" : "=a"(r.a), "=b"(r.b), "=c"(r.c), "=d"(r.d) : "a"(leaf), "c"(0));
        return r;
    };
    const std::uint32_t popcnt = 1 << 23, xgetbv = 1 << 27, avx = 1 << 28, avx2 = 1 << 5;
    const std::uint32_t needed = popcnt | xgetbv | avx;
    if (cpuid(0).a < 7 || (cpuid(1).c & needed) != needed || !(cpuid(7).b & avx2)) return false;

    // The system must also save both halves of the vector registers when it changes threads.
    const std::uint32_t both_halves = 0b110;
    std::uint32_t saved;
    __asm__ volatile("xgetbv" : "=a"(saved) : "c"(0) : "edx");
    return (saved & both_halves) == both_halves;
}

inline const bool has_avx2 = detect_avx2();
inline bool use_vectors() { return vectors_allowed && has_avx2; }

// These are builtins because clang-cl's <immintrin.h> may hide AVX unless the whole file uses it.
RANKSTATS_VECTOR_CODE inline std::uint64_t count_set(Mask mask) {
    return __builtin_popcountll(static_cast<unsigned>(__builtin_ia32_movmskpd256(Vector(mask))));
}
RANKSTATS_VECTOR_CODE inline Vector either(Vector a, Mask b) {
#ifdef __clang__
    return Vector(Mask(a) | b);
#else
    return __builtin_ia32_orpd256(a, Vector(b));
#endif
}
#else
inline bool use_vectors() { return vectors_allowed; }
inline std::uint64_t count_set(Mask mask) { return -(mask[0] + mask[1]); }
inline Vector either(Vector a, Mask b) { return Vector(Mask(a) | b); }
#endif

inline const char* instruction_set() { return use_vectors() ? RANKSTATS_VECTORS : "plain C++"; }

// Flattening compiles all that the work calls for the vector instructions too.
template <class Work>
RANKSTATS_VECTOR_CODE __attribute__((flatten)) auto as_vector_code(Work work) {
    return work();
}

// Runs a loop that the compiler can vectorise by itself.
template <class Work>
auto vectorised(Work work) {
    return use_vectors() ? as_vector_code(work) : work();
}

inline int lowest_bit(std::uint64_t bits) { return __builtin_ctzll(bits); }

#else
inline const char* instruction_set() { return "plain C++"; }

template <class Work>
auto vectorised(Work work) {
    return work();
}

inline int lowest_bit(std::uint64_t bits) {
    int position = 0;
    for (; !(bits & 1); bits >>= 1) ++position;
    return position;
}
#endif

}  // namespace rankstats
