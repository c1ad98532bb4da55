// Counting the pairs that rise and that fall along ordered groups. The twin is portable/trend.py.
#pragma once

#include <tuple>

#include "pooled_ranks.hpp"

namespace rankstats {

// Is shown the pooled items in ascending order. A tie group lies within one stretch.
class Trend {
public:
    explicit Trend(Index groups) {
        while (leaves_ < groups) leaves_ *= 2;
        seen_.resize(static_cast<std::size_t>(2 * leaves_));
    }

    void add(const Item* items, Index length) {
        double lead = 0, pairs = 0, triples = 0;
        for (Index first = 0, last; first < length; first = last) {
            Index tied = 0;
            for (last = first; last < length && items[last].key == items[first].key; ++last) {
                lead += real(items[last].weight) * real(balance(items[last].group));
                tied += items[last].weight;
            }
            for (Index i = first; i < last; ++i) insert(items[i]);
            const double across = real(size_) * real(tied);
            size_ += tied, pairs += 2 * across, triples += 3 * across * real(size_ - 2);
        }
        lead_.add(lead), pairs_.add(pairs), triples_.add(triples);
    }

    std::tuple<double, double, double> totals() const {
        return {lead_.value(), pairs_.value(), triples_.value()};
    }

private:
    // Of the smaller values, those in earlier groups less those in later ones.
    Index balance(Index group) const {
        Index sum = 0;
        for (Index node = leaves_ + group; node > 1; node /= 2) {
            sum += (2 * (node & 1) - 1) * seen_[node ^ 1];
        }
        return sum;
    }

    void insert(const Item& item) {
        for (Index node = leaves_ + item.group; node > 1; node /= 2) seen_[node] += item.weight;
    }

    Index leaves_ = 1, size_ = 0;
    std::vector<Index> seen_;  // a binary tree over the groups, with the weight under each node
    merge::Sum lead_, pairs_, triples_;
};

}  // namespace rankstats
