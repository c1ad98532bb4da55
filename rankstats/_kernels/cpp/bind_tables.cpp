#include "bindings.hpp"  // first, as Python.h must precede the standard headers

#include <algorithm>
#include <tuple>
#include <vector>

#include "tables.hpp"

namespace {

using namespace rankstats;
using Scores = nb::ndarray<const Index, nb::ndim<2>, nb::c_contig, nb::device::cpu>;

// Far beyond the limits of the laws, and small enough that no index overflows.
constexpr Index max_items = Index{1} << 24;
constexpr Index max_score = Index{1} << 34;
constexpr Index max_sum = max_items * max_score;

// The scores index the tables, so the kernels get a copy that no other thread can change.
struct Patterns {
    Index count, items;
    std::vector<Index> scores;

    explicit Patterns(const Scores& given)
        : count(static_cast<Index>(given.shape(0))),
          items(static_cast<Index>(given.shape(1))),
          scores(given.data(), given.data() + given.size()) {
        require(items <= max_items, "too many scores");
        for (Index i = 0; i < count && items > 0; ++i) {
            const Index* own = (*this)[i];
            require(std::is_sorted(own, own + items), "scores must ascend");
            require(own[0] >= 0 && own[items - 1] <= max_score, "scores out of range");
        }
    }
    const Index* operator[](Index i) const { return scores.data() + i * items; }
};

// Where each pattern's tables lie among the cells.
struct Layout {
    std::vector<tables::Halves> halves;
    Index cells = 0;

    Layout(const Patterns& patterns, Index size) {
        require(0 <= size && size <= patterns.items, "sample size out of range");
        for (Index i = 0; i < patterns.count; ++i) {
            cells = halves.emplace_back(patterns[i], patterns.items, size, cells).right.end();
        }
    }
};

// Calls Python's `checkpoint` after every few hundredths of a second of work.
tables::Progress heeding(nb::handle checkpoint) {
    return [checkpoint, done = Index{0}](Index additions) mutable {
        if ((done += additions) < 100'000'000) return;
        done = 0;
        nb::gil_scoped_acquire acquired;
        checkpoint();
    };
}

// Returns the array that fill(cells) makes of so many zeros, without the GIL. They come from numpy,
// which asks for huge pages and leaves the system to clear them as they are reached.
template <class Fill>
nb::object filled(Index length, Fill fill) {
    nb::object cells = nb::module_::import_("numpy").attr("zeros")(length);
    Buffer buffer;
    buffer.open(cells);
    auto* data = const_cast<double*>(buffer.data<double>());
    {
        nb::gil_scoped_release released;
        fill(data);
    }
    return cells;
}

nb::object tabulate_subsets(const Scores& given, Index length, nb::handle checkpoint) {
    const Patterns patterns(given);
    require(2 <= length && patterns.count <= tables::max_cells / length, "length out of range");
    const tables::Progress progress = heeding(checkpoint);
    return filled(patterns.count * length, [&](double* cells) {
        for (Index i = 0; i < patterns.count; ++i) {
            tables::tabulate_subsets(patterns[i], patterns.items, cells + i * length, length,
                                     progress);
        }
    });
}

nb::object tabulate_samples(const Scores& given, Index size, nb::handle checkpoint) {
    const Patterns patterns(given);
    const Layout layout(patterns, size);
    const tables::Progress progress = heeding(checkpoint);
    return filled(layout.cells, [&](double* cells) {
        for (const tables::Halves& each : layout.halves) {
            each.left.fill(cells, progress);
            each.right.fill(cells, progress);
        }
    });
}

nb::object count_samples(const Scores& given, Index size, nb::handle table, nb::handle which,
                         nb::handle observed, nb::handle checkpoint) {
    const Patterns patterns(given);
    const Layout layout(patterns, size);
    Buffer buffer;
    buffer.open(table);
    require(buffer.length() == layout.cells, "the table is not that of these scores");
    const double* cells = buffer.data<double>();
    Batch batch;
    const Column<Index> numbers(which, batch), sums(observed, batch);
    const tables::Progress progress = heeding(checkpoint);
    return for_each_row(batch, [&](Index row) {
        const Index number = numbers[row], sum = sums[row];
        require(0 <= number && number < patterns.count, "no such pattern");
        require(-max_sum <= sum && sum <= max_sum, "observed sum out of range");
        const tables::Split split = layout.halves[number].count(cells, size, sum, progress);
        return std::make_tuple(split.below, split.at, split.above);
    });
}

}  // namespace

void bind_tables(nb::module_ module) {
    module.def("tabulate_subsets", tabulate_subsets);
    module.def("tabulate_samples", tabulate_samples);
    module.def("count_samples", count_samples);
}
