// Integers of 128 bits, with only the operations that integer_pairs.hpp needs.
#pragma once

#include <cmath>
#include <cstdint>

namespace rankstats {

// clang-cl has __int128, but converts floats to it in a library that Microsoft's linker leaves out.
#if defined(__SIZEOF_INT128__) && !defined(_MSC_VER) && !defined(RANKSTATS_NO_INT128)

__extension__ using Wide = __int128;

inline Wide to_wide(double whole) { return static_cast<Wide>(whole); }

#else

// Two's complement in two words. They are unsigned, so that carries are well defined.
class Wide {
public:
    Wide() = default;
    Wide(std::int64_t value) : Wide(value < 0 ? ~Word{0} : 0, static_cast<Word>(value)) {}
    explicit operator std::int64_t() const { return static_cast<std::int64_t>(low_); }

    friend Wide operator+(Wide a, Wide b) {
        const Word low = a.low_ + b.low_;
        return {a.high_ + b.high_ + (low < a.low_), low};
    }
    friend Wide operator-(Wide a, Wide b) {
        return {a.high_ - b.high_ - (a.low_ < b.low_), a.low_ - b.low_};
    }

    // A shift must be of 1 to 63 bits.
    Wide operator<<(int bits) const { return {high_ << bits | low_ >> (64 - bits), low_ << bits}; }
    Wide operator>>(int bits) const {
        return {static_cast<Word>(signed_high() >> bits), low_ >> bits | high_ << (64 - bits)};
    }

    friend bool operator<(Wide a, Wide b) {
        return a.high_ == b.high_ ? a.low_ < b.low_ : a.signed_high() < b.signed_high();
    }
    friend bool operator>(Wide a, Wide b) { return b < a; }
    friend bool operator<=(Wide a, Wide b) { return !(b < a); }

    friend Wide to_wide(double whole);

private:
    using Word = std::uint64_t;

    Wide(Word high, Word low) : high_(high), low_(low) {}
    std::int64_t signed_high() const { return static_cast<std::int64_t>(high_); }

    Word high_, low_;
};

inline Wide to_wide(double whole) {
    // Only a magnitude splits into two words without rounding.
    const double size = std::fabs(whole), high = std::floor(size / 0x1p64);
    const Wide magnitude(static_cast<Wide::Word>(high), static_cast<Wide::Word>(size - high * 0x1p64));
    return whole < 0 ? 0 - magnitude : magnitude;
}

#endif

}  // namespace rankstats
