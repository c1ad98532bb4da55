// Order statistics of the pairwise values of 64-bit integers, which need 65 bits.
// The search among floats comes within round-off of each, and exact counts then close in on it.
#pragma once

#include <algorithm>
#include <optional>
#include <tuple>
#include <vector>

#include "pairs.hpp"
#include "wide.hpp"

namespace rankstats::pairs {

// The cells x[i] − y[j], or the Walsh sums if y is x reflected.
template <bool Walsh>
class IntegerMatrix {
public:
    IntegerMatrix(const Sample<Index>& x, const Sample<Index>& y) : x_(x), y_(y) {}

    Wide select(Index rank, Wide guess) const {
        Wide low = cell(0, y_.length - 1), high = cell(x_.length - 1, 0);
        for (Wide step = 1; low < high; step = std::min(step << 3, high - low)) {
            const auto [pairs, below, above] = probe(std::clamp(guess, low, high - 1));
            if (pairs == rank || pairs == rank - 1) return pairs == rank ? below : above;
            (pairs < rank ? low : high) = pairs < rank ? above : below;
            // The steps grow from the end that moved, until they would pass the middle.
            const Wide reach = std::min(step, (high - low + 1) >> 1);
            guess = pairs < rank ? low + reach - 1 : high - reach;
        }
        return low;
    }

private:
    Index column(Index j) const { return Walsh ? y_.length - 1 - j : j; }
    Wide cell(Index i, Index j) const {
        return Walsh ? Wide{x_[i]} + y_[column(j)] : Wide{x_[i]} - y_[j];
    }

    // Walks down the staircase of edges. Of the Walsh sums it meets each off the diagonal twice.
    std::tuple<Index, Wide, Wide> probe(Wide threshold) const {
        Wide below = cell(0, y_.length - 1), above = cell(x_.length - 1, 0);
        Index pairs = 0, columns_left = y_.size;
        const Index columns = y_.length;
        for (Index i = 0, j = 0; i < x_.length && j < columns; ++i) {
            // Four columns at a time, so that the branch seldom depends on the data.
            const Wide limit = Walsh ? threshold - x_[i] : x_[i] - threshold;
            const auto is_over = [&](Index k) -> Index {
                return Walsh ? y_[column(k)] > limit : y_[k] < limit;
            };
            const Index from = j;
            Index moved = 4;
            for (; moved == 4 && j + 4 <= columns; j += moved) {
                moved = is_over(j) + is_over(j + 1) + is_over(j + 2) + is_over(j + 3);
            }
            while (moved == 4 && j < columns && is_over(j)) ++j;
            columns_left -= Walsh ? y_.weigh(columns - j, columns - from) : y_.weigh(from, j);
            pairs += x_.weight(i) * columns_left;
            if (j > 0) above = std::min(above, cell(i, j - 1));
            if (j < columns) below = std::max(below, cell(i, j));
        }
        if (!Walsh) return {pairs, below, above};
        const auto is_under = [&](Index i) { return Wide{x_[i]} + x_[i] <= threshold; };
        return {(pairs + x_.weigh(0, partition_point(0, x_.length, is_under))) / 2, below, above};
    }

    Sample<Index> x_, y_;
};

class IntegerSolver {
public:
    // Finds up to four ranks of the differences x − y, or of x's Walsh sums if y is null.
    void solve(const Sample<Index>& x, const Sample<Index>* y, const Index* ranks, int count,
               Wide* values) {
        require(x.length > 0 && (!y || y->length > 0), "a sample is empty");
        const Index x_centre = x[x.length / 2], y_centre = y ? (*y)[y->length / 2] : 0;
        std::optional<Sample<double>> second;
        if (y) second = centred(*y, y_centre, y_floats_);
        double near[max_targets];
        bool converged[max_targets];
        floats_.solve(centred(x, x_centre, x_floats_), second, ranks, count, {}, near, converged);

        const bool is_exact = span(x) + span(y ? *y : x) <= Wide{1} << 52;
        for (int k = 0; k < count; ++k) {
            values[k] = y ? to_wide(near[k]) + x_centre - y_centre
                          : to_wide(2 * near[k]) + x_centre + x_centre;
            if (k > 0 && ranks[k] == ranks[k - 1]) values[k] = values[k - 1];
            if (is_exact || (k > 0 && ranks[k] == ranks[k - 1])) continue;
            values[k] = y ? IntegerMatrix<false>(x, *y).select(ranks[k], values[k])
                          : IntegerMatrix<true>(x, x).select(ranks[k], values[k]);
        }
    }

private:
    static Wide span(const Sample<Index>& x) { return Wide{x[x.length - 1]} - x[0]; }

    static Sample<double> centred(const Sample<Index>& x, Index centre, std::vector<double>& room) {
        double* floats = with_room(room, x.length);
        for (Index i = 0; i < x.length; ++i) {
            const auto from = static_cast<std::uint64_t>(centre), to = static_cast<std::uint64_t>(x[i]);
            floats[i] = x[i] < centre ? -static_cast<double>(from - to) : static_cast<double>(to - from);
        }
        return {floats, x.length, x.weights, x.size};
    }

    Solver floats_{false};
    std::vector<double> x_floats_, y_floats_;
};

}  // namespace rankstats::pairs
