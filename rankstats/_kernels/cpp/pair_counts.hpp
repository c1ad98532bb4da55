// Counting the pairwise values up to a threshold. The twin is portable/pair_counts.py.
#pragma once

#include "pair_matrix.hpp"

namespace rankstats::pairs {

// `before` has y's weight before each of its values, up to a constant, or is null for no weights.
// Unlike a selection, this never reads all of a long y, and so takes its order on trust. Values out
// of order give a wrong count, but every index stays in bounds.
template <Form form>
Probe count_pairs(const Sample<double>& x, const Sample<double>& y, const Index* before,
                  double threshold, Workspace& workspace) {
    if (x.length >= 64 && y.length <= 4 * x.length) {  // walking both beats searching one
        return Matrix<form>(x, y, workspace).probe(threshold);
    }
    const Cells<form> cell{x.values, y.values, x.length, y.length};
    const Index m = y.length;
    Index count = 0;
    Gap gap;
    // The cells of row i fall, and those from its edge on are at or below the threshold.
    const auto add = [&](Index i, Index edge) {
        count += x.weight(i) * (before ? before[m] - before[edge] : m - edge);
        const double below = cell(i, edge - (edge == m)), above = cell(i, edge - (edge > 0));
        gap.narrow(edge < m ? below : -infinity, edge > 0 ? above : infinity);
    };

    // Several rows are bisected in step, so that their reads of memory overlap.
    constexpr Index together = 16;
    Index left = 0;
    for (Index first = 0; first < x.length; first += together) {
        const Index rows = std::min(together, x.length - first);
        // Edges rise with the row. Where the samples are alike in length, they rise by little.
        Index right = m;
        if (const Index near = left + 3 * together * (m / x.length + 1); near < m) {
            right = cell(first + rows - 1, near) > threshold ? m : near;
        }
        Index edges[together];
        std::fill_n(edges, rows, left);
        Index length = right - left;
        for (; length > 1; length -= length / 2) {
            const Index half = length / 2;
            for (Index k = 0; k < rows; ++k) {
                edges[k] += half & -Index{cell(first + k, edges[k] + half - 1) > threshold};
            }
        }
        for (Index k = 0; k < rows; ++k) {
            left = edges[k] + (length > 0 && cell(first + k, edges[k]) > threshold);
            add(first + k, left);
        }
    }
    return {count, gap.below, gap.above};
}

}  // namespace rankstats::pairs
