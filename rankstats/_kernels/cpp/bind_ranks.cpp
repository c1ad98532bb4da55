#include "bindings.hpp"  // first, as Python.h must precede the standard headers

#include <algorithm>
#include <optional>
#include <vector>

#include "row_leads.hpp"
#include "placements.hpp"
#include "rank_sums.hpp"

namespace {

using namespace rankstats;

// Binds scan(x, y), which is given one row of each sample.
template <class Scan>
void bind_scan(nb::module_& module, const char* name, Scan scan) {
    module.def(name, [scan](nb::handle x, nb::handle y) {
        return by_type(x, [&](auto type) {
            Batch batch;
            const Samples<decltype(type)> xs(x, batch), ys(y, batch);
            return for_each_row(batch, [&](Index row) { return scan(xs.shifted(row), ys[row]); });
        });
    });
}

// Binds scan(x), which is given one row.
template <class Scan>
void bind_lone_scan(nb::module_& module, const char* name, Scan scan) {
    module.def(name, [scan](nb::handle x) {
        return by_type(x, [&](auto type) {
            Batch batch;
            const Samples<decltype(type)> xs(x, batch);
            return for_each_row(batch, [&](Index row) { return scan(xs.shifted(row)); });
        });
    });
}

nb::object copy_to_numpy(const std::vector<Index>& numbers) {
    std::unique_ptr<Index[]> copy(new Index[numbers.size()]);
    std::copy(numbers.begin(), numbers.end(), copy.get());
    return to_numpy(std::move(copy), static_cast<Index>(numbers.size()));
}

nb::object tie_groups(nb::handle x, nb::handle y) {
    return by_type(x, [&](auto type) -> nb::object {
        Batch batch;
        const Samples<decltype(type)> xs(x, batch);
        std::optional<Samples<decltype(type)>> ys;
        if (!y.is_none()) ys.emplace(y, batch);
        std::vector<Index> sizes, chosen;
        const auto add = [&](const auto& group) {
            sizes.push_back(group.size), chosen.push_back(group.chosen);
        };
        const nb::object lengths = for_each_row(batch, [&](Index row) {
            const std::size_t before = sizes.size();
            if (ys) {
                merge::walk_groups(xs.shifted(row), (*ys)[row], add);
            } else {
                const auto [positive, negative] = merge::by_sign(xs.shifted(row));
                merge::walk_groups(positive, negative, add);
            }
            return std::make_tuple(static_cast<Index>(sizes.size() - before));
        })[0];
        return nb::make_tuple(copy_to_numpy(sizes), copy_to_numpy(chosen), lengths);
    });
}

nb::object leads_of_rows(nb::handle rows, nb::handle y) {
    return by_type(y, [&](auto type) {
        using T = decltype(type);
        Batch batch;
        const Samples<T> ys(y, batch);
        require(batch.is_single && ys[0].length > 0 && !ys[0].weights, "y must be one plain sample");
        Buffer buffer;
        buffer.open(rows);
        const T* values = buffer.data<T>();
        std::unique_ptr<Index[]> leads(new Index[buffer.length()]);
        {
            nb::gil_scoped_release released;
            row_leads(values, buffer.length(), ys[0], leads.get());
        }
        return to_numpy(std::move(leads), buffer.length());
    });
}

}  // namespace

void bind_ranks(nb::module_ module) {
    bind_scan(module, "rank_sums", [](const auto& x, const auto& y) {
        // Subtracting lengthens each step of the merge, so most calls go without.
        using Plain = decltype(y);
        return x.shift == 0 ? merge::rank_sums(static_cast<Plain>(x), y) : merge::rank_sums(x, y);
    });
    bind_scan(module, "mood_sums", [](auto x, auto y) { return merge::mood_sums(x, y); });
    bind_scan(module, "david_sums", [](auto x, auto y) { return merge::david_sums(x, y); });
    bind_scan(module, "placement_sums", [](auto x, auto y) { return merge::placement_sums(x, y); });
    bind_lone_scan(module, "signed_rank_sums", [](auto d) { return merge::signed_rank_sums(d); });
    bind_lone_scan(module, "own_spread", [](auto x) { return merge::own_spread(x); });
    module.def("row_leads", leads_of_rows);
    module.def("tie_groups", tie_groups, nb::arg("x"), nb::arg("y").none());
}
