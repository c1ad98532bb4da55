// Placing unsorted values among a sorted sample. The twin is `row_leads` in portable/ranks.py.
#pragma once

#include <algorithm>
#include <vector>

#include "sample.hpp"

namespace rankstats {

// Cuts the range of y into buckets of equal width, so that a search can start within one.
template <class T>
class Buckets {
public:
    explicit Buckets(const Sample<T>& y) : count_(y.length / 4 + 1), starts_(count_ + 1) {
        // A few outliers would leave most buckets empty, so they share the two outer ones.
        const Index outliers = y.length / 4096;
        least_ = static_cast<double>(y[outliers]);
        scale_ = real(count_) / (static_cast<double>(y[y.length - 1 - outliers]) - least_);
        for (Index i = 0; i < y.length; ++i) ++starts_[of(y[i]) + 1];
        std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    }

    // It never falls as the value rises. Where the range is 0 or infinite, NaN gives the first.
    Index of(T value) const {
        const double place = (static_cast<double>(value) - least_) * scale_;
        return place > 0 && scale_ > 0 ? static_cast<Index>(std::min(place, real(count_ - 1))) : 0;
    }
    Index start(Index bucket) const { return starts_[bucket]; }

private:
    Index count_;
    std::vector<Index> starts_;
    double least_, scale_;
};

// Writes, for each value, how many of y lie below it less how many lie above. y has no weights.
template <class T>
void row_leads(const T* values, Index count, const Sample<T>& y, Index* leads) {
    // Many values are bisected in step, so that their reads of memory overlap.
    constexpr Index together = 64;
    const Buckets<T> buckets(y);
    for (Index first = 0; first < count; first += together) {
        const Index rows = std::min(together, count - first);
        const T* own = values + first;
        Index starts[together], widest = 1;
        for (Index k = 0; k < rows; ++k) {
            const Index bucket = buckets.of(own[k]);
            starts[k] = buckets.start(bucket);
            widest = std::max(widest, buckets.start(bucket + 1) - starts[k]);
        }
        const auto bisect = [&](Index* places, auto passes) {
            for (Index k = 0; k < rows; ++k) places[k] = std::min(starts[k], y.length - widest);
            for (Index length = widest; length > 1; length -= length / 2) {
                const Index half = length / 2;
                for (Index k = 0; k < rows; ++k) {
                    places[k] += half & -Index{passes(y[places[k] + half - 1], own[k])};
                }
            }
            for (Index k = 0; k < rows; ++k) places[k] += passes(y[places[k]], own[k]);
        };
        Index below[together], up_to[together];
        bisect(below, [](T other, T value) { return other < value; });
        bool has_ties = false;
        for (Index k = 0; k < rows; ++k) has_ties |= y[std::min(below[k], y.length - 1)] == own[k];
        if (has_ties) bisect(up_to, [](T other, T value) { return other <= value; });
        for (Index k = 0; k < rows; ++k) {
            leads[first + k] = below[k] + (has_ties ? up_to : below)[k] - y.length;
        }
    }
}

}  // namespace rankstats
