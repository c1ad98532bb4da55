// Ranking many groups together.
#pragma once

#include "merge.hpp"
#include "short_sort.hpp"

namespace rankstats {

// Is shown the pooled items in ascending order. A tie group lies within one stretch.
class Ranking {
public:
    Ranking(Index total, Index* leads) : centre_(-total), leads_(leads) {
        require(0 <= total && total <= 2 * max_size, "too many observations to be ranked together");
    }

    void add(const Item* items, Index length) {
        Index centre = centre_, distinct = 0;
        for (Index first = 0, last; first < length;) {
            // Lone values in a row have ranks c, c + 2, ..., whose squares have a closed sum.
            const Index start = first;
            const auto is_lone = [=](Index i) {
                return items[i].weight == 1 && items[i].key != items[i + 1].key;
            };
            for (; first + 1 < length && is_lone(first); ++first) {
                leads_[items[first].group] += centre + 1 + 2 * (first - start);
            }
            const double lone = real(first - start), middle = real(centre) + lone;
            spread_.add(lone * middle * middle + lone * (lone * lone - 1) / 3);
            centre += 2 * (first - start), distinct += first - start;

            double squares = 0;
            for (int step = 0; step < 256 && first < length; ++step, ++distinct) {
                Index size = items[first].weight;
                for (last = first + 1; last < length && items[last].key == items[first].key;) {
                    size += items[last++].weight;
                }
                const Index rank = centre + size;
                do leads_[items[first].group] += items[first].weight * rank;
                while (++first < last);
                squares += real(size) * real(rank) * real(rank);
                centre += 2 * size;
            }
            spread_.add(squares);
        }
        centre_ = centre, distinct_ += distinct;
    }

    // The number of distinct values, and the sum of c^2.
    std::pair<Index, double> totals() const { return {distinct_, spread_.value()}; }

private:
    Index centre_, distinct_ = 0;
    Index* leads_;  // each group's sum of c
    merge::Sum spread_;
};

// Ranks each group with one other, the control, given all the items in ascending order.
//
// The sum of c^2 is (N^3 - sum of t^3) / 3 over the tie sizes t. So w observations that join a tie
// of t among N add w (N - t) (N + t + w) to it, and nothing cancels.
class AgainstControl {
public:
    struct Pair {
        Index lead = 0, distinct = 0, size = 0;
        Index tie = 0, opened = -1;  // the group's last tie, and the item at which it opened
        merge::Sum spread;
    };

    const std::vector<Pair>& operator()(const Item* items, Index length, Index groups,
                                        std::uint32_t control, Index control_size) {
        pairs_.assign(groups, {});
        Pair own;
        for (Index first = 0, last; first < length; first = last) {
            Index tied = 0;
            for (last = first; last < length && items[last].key == items[first].key; ++last) {
                tied += items[last].group == control ? items[last].weight : 0;
            }
            const Index rank = 2 * own.size + tied - control_size;
            for (Index i = first; i < last; ++i) {
                Pair& pair = pairs_[items[i].group];
                const Index weight = items[i].weight, before = pair.opened == first ? pair.tie : 0;
                pair.spread.add(growth(control_size + pair.size, tied + before, weight));
                pair.lead += weight * rank, pair.distinct += tied + before == 0;
                pair.size += weight, pair.tie = before + weight, pair.opened = first;
            }
            if (tied) own.spread.add(growth(own.size, 0, tied)), own.size += tied, ++own.distinct;
        }
        for (Pair& pair : pairs_) pair.distinct += own.distinct, pair.spread.add(own.spread.value());
        return pairs_;
    }

private:
    static double growth(Index total, Index tie, Index weight) {
        return real(weight) * real(total - tie) * real(total + tie + weight);
    }

    std::vector<Pair> pairs_;
};

// Parts a column's items by the pools of their groups. They stay in ascending order within each.
class PoolSplitter {
public:
    PoolSplitter(const Index* bounds, Index pools) : starts_(static_cast<std::size_t>(pools) + 2) {
        for (Index pool = 0; pool < pools; ++pool) pool_of_.resize(bounds[pool + 1], pool);
    }

    void operator()(const Item* items, Index length) {
        items_ = items, starts_[1] = length;
        if (starts_.size() == 3) return;  // there is one pool
        // Each pool is counted two places on, so that dealing it leaves its start in its own place.
        std::fill(starts_.begin(), starts_.end(), 0);
        for (Index i = 0; i < length; ++i) ++starts_[pool_of_[items[i].group] + 2];
        std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
        if (static_cast<Index>(parted_.size()) < length) parted_.resize(length);
        for (Index i = 0; i < length; ++i) parted_[starts_[pool_of_[items[i].group] + 1]++] = items[i];
        items_ = parted_.data();
    }

    std::pair<const Item*, Index> of(Index pool) const {
        return {items_ + starts_[pool], starts_[pool + 1] - starts_[pool]};
    }

private:
    std::vector<Index> pool_of_, starts_;
    std::vector<Item> parted_;
    const Item* items_ = nullptr;
};

// Moves the least values out of sorted samples, few enough to stay in cache: one item for each run
// of equal ones. Returns how many items there are.
template <class T>
Index take_stretch(std::vector<Sample<T>>& samples, std::vector<Item>& items) {
    const Index ahead = std::max<Index>(128, 1800 / static_cast<Index>(samples.size()));
    T top = std::is_integral_v<T> ? std::numeric_limits<T>::max() : std::numeric_limits<T>::infinity();
    for (const Sample<T>& s : samples) top = s.length > ahead ? std::min(top, s[ahead]) : top;
    Index length = 0;
    for (std::uint32_t group = 0; group < samples.size(); ++group) {
        const Sample<T> s = samples[group];
        if (static_cast<Index>(items.size()) <= length + ahead) items.resize(2 * (length + ahead));
        Item* next = items.data() + length;
        Index end = 0;
        if (!s.weights) {  // a tighter loop for as long as there are no ties
            const Index stop = std::min(ahead, s.length - 1);
            for (; end < stop && s[end] <= top && s[end] < s[end + 1]; ++end) {
                *next++ = {key_of(s[end]), 1, group};
            }
        }
        while (end <= ahead && end < s.length && !(s[end] > top)) {
            const T value = s[end];
            Index weight = s.weight(end);
            while (++end < s.length && s[end] == value) weight += s.weight(end);
            *next++ = {key_of(value), static_cast<std::uint32_t>(weight), group};
        }
        length = next - items.data();
        samples[group] = {s.values + end, s.length - end, s.weights ? s.weights + end : nullptr, 0};
    }
    return length;
}

}  // namespace rankstats
