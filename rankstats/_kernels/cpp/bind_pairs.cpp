#include "bindings.hpp"  // first, as Python.h must precede the standard headers

#include <optional>

#include "integer_pairs.hpp"
#include "pair_counts.hpp"
#include "pair_scores.hpp"
#include "pairs.hpp"

namespace {

using namespace rankstats;
using namespace rankstats::pairs;
using namespace nb::literals;

// Returns finish(values, converged) for each row.
template <std::size_t... k, class Finish>
nb::object solve(nb::handle x, nb::handle y, nb::tuple ranks, bool quotients,
                 std::optional<Limits> limits, std::index_sequence<k...>, Finish finish) {
    // MSVC does not take a local constant as a template argument within a lambda that captures it.
    using Values = std::array<double, sizeof...(k)>;
    using Flags = std::array<bool, sizeof...(k)>;
    require(ranks.size() == sizeof...(k), "the number of ranks is wrong");
    Batch batch;
    const Samples<double> xs(x, batch);
    std::optional<Samples<double>> ys;
    if (!y.is_none()) ys.emplace(y, batch);
    const Column<Index> columns[] = {Column<Index>(ranks[k], batch)...};
    Solver solver(quotients);
    return for_each_row(batch, [&](Index row) {
        std::optional<Sample<double>> second;
        if (ys) second = (*ys)[row];
        const Index wanted[] = {columns[k][row]...};
        Values values;
        Flags converged;
        solver.solve(xs[row], second, wanted, static_cast<int>(values.size()), limits, values.data(),
                     converged.data());
        return finish(values, converged);
    });
}

nb::object select_ranks(nb::handle x, nb::handle y, nb::tuple ranks, bool quotients) {
    const auto with = [&](auto count) {
        return solve(x, y, ranks, quotients, {}, count, [](auto values, auto) { return values; });
    };
    return ranks.size() == 2 ? with(std::make_index_sequence<2>())
                             : with(std::make_index_sequence<4>());
}

// Returns the four values halved and rounded down, then their last bits.
nb::object select_integers(nb::handle x, nb::handle y, nb::tuple ranks) {
    require(ranks.size() == 4, "the number of ranks is wrong");
    Batch batch;
    const Samples<Index> xs(x, batch);
    std::optional<Samples<Index>> ys;
    if (!y.is_none()) ys.emplace(y, batch);
    const Column<Index> a(ranks[0], batch), b(ranks[1], batch), c(ranks[2], batch), d(ranks[3], batch);
    IntegerSolver solver;
    return for_each_row(batch, [&](Index row) {
        const Index wanted[] = {a[row], b[row], c[row], d[row]};
        Wide values[4];
        const Sample<Index> second = ys ? (*ys)[row] : Sample<Index>{};
        solver.solve(xs[row], ys ? &second : nullptr, wanted, 4, values);
        std::array<Index, 8> parts;
        for (int k = 0; k < 4; ++k) {
            const Wide half = values[k] >> 1;
            parts[k] = static_cast<Index>(half);
            parts[4 + k] = static_cast<Index>(values[k] - half - half);
        }
        return parts;
    });
}

nb::object score_pairs_above(nb::handle x, nb::handle y, nb::handle threshold, bool inclusive,
                             bool quotients) {
    Batch batch;
    const Samples<double> xs(x, batch), ys(y, batch);
    const Column<double> thresholds(threshold, batch);
    Workspace workspace;
    return for_each_row(batch, [&](Index row) {
        const Index pairs = checked_pairs(xs[row], ys[row], quotients);
        double at = thresholds[row];
        require(!std::isnan(at), "the threshold is NaN");
        if (inclusive && at == -infinity) return std::make_tuple(pairs, 0.0, 0.0);
        if (inclusive) at = std::nextafter(at, -infinity);
        return quotients ? score_pairs<Form::quotients>(xs[row], ys[row], at, workspace)
                         : score_pairs<Form::differences>(xs[row], ys[row], at, workspace);
    });
}

nb::object count_pairs_up_to(nb::handle x, nb::handle y, nb::handle threshold, bool quotients) {
    Batch batch;
    const Samples<double> xs(x, batch), ys(y, batch);
    const Column<double> thresholds(threshold, batch);
    const std::vector<Index> weights_before = ys.weights_before();
    Workspace workspace;
    return for_each_row(batch, [&](Index row) {
        const Sample<double> a = xs[row], b = ys[row];
        require(a.length > 0 && b.length > 0, "a sample is empty");
        const Index* before = b.weights ? weights_before.data() + ys.start(row) : nullptr;
        const double at = thresholds[row];
        const Probe found = quotients ? count_pairs<Form::quotients>(a, b, before, at, workspace)
                                      : count_pairs<Form::differences>(a, b, before, at, workspace);
        return std::make_tuple(found.pairs, found.below, found.above);
    });
}

nb::object approximate(nb::handle x, nb::handle y, nb::tuple ranks, double tolerance,
                       Index max_steps) {
    require(0 <= tolerance && tolerance <= 1, "tolerance must be between 0 and 1");
    require(max_steps >= 0, "max_steps must not be negative");
    return solve(x, y, ranks, false, Limits{tolerance, max_steps}, std::make_index_sequence<4>(),
                 [](auto values, auto converged) { return std::tuple_cat(values, converged); });
}

}  // namespace

void bind_pairs(nb::module_ module) {
    module.def("select", select_ranks, "x"_a, "y"_a.none(), "ranks"_a, "quotients"_a = false);
    module.def("select_integers", select_integers, "x"_a, "y"_a.none(), "ranks"_a);
    module.def("score_pairs", score_pairs_above);
    module.def("count_pairs", count_pairs_up_to);
    module.def("approximate", approximate, "x"_a, "y"_a.none(), "ranks"_a, "tolerance"_a,
               "max_steps"_a);
}
