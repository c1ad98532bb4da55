// The kernels for many groups. The package's interface.py documents them.
#include "bindings.hpp"  // first, as Python.h must precede the standard headers

#include <deque>
#include <vector>

#include "pooled_ranks.hpp"
#include "trend.hpp"

namespace {

using namespace rankstats;

// Runs rank(pool, leads), which returns a pool's totals and fills in its cells' leads.
template <class Rank>
nb::object rank_each_pool(Batch pools, Index cells, Rank rank) {
    auto leads = std::make_unique<Index[]>(cells);
    nb::object totals = for_each_row(pools, [&](Index pool) { return rank(pool, leads.get()); });
    return nb::make_tuple(to_numpy(std::move(leads), cells), totals);
}

// Ranks sorted samples together.
template <class T>
struct Pooler {
    // Shows the samples' items to a reader in ascending order, and returns its totals.
    template <class Reader>
    auto show(Reader reader) {
        while (const Index length = take_stretch(samples, items)) {
            sort(items.data(), length);
            reader.add(items.data(), length);
        }
        samples.clear();
        return reader.totals();
    }

    std::pair<Index, double> rank(Index* leads) {
        Index total = 0;
        for (const Sample<T>& sample : samples) total += sample.size;
        return show(Ranking(total, leads));
    }

    std::vector<Sample<T>> samples;
    std::vector<Item> items;
    ShortSort sort;
};

nb::object pooled_ranks(nb::list given) {
    require(given.size() > 0, "there must be a sample");
    return by_type(given[0], [&](auto type) {
        using T = decltype(type);
        Batch batch;
        std::deque<Samples<T>> groups;
        for (nb::handle each : given) groups.emplace_back(each, batch);
        const Index count = static_cast<Index>(groups.size());
        Pooler<T> pooler;
        return rank_each_pool(batch, count * batch.rows, [&](Index row, Index* leads) {
            for (const auto& group : groups) pooler.samples.push_back(group[row]);
            return pooler.rank(leads + row * count);
        });
    });
}

nb::object trend_sums(nb::list given) {
    require(given.size() > 0, "there must be a sample");
    return by_type(given[0], [&](auto type) {
        using T = decltype(type);
        Batch batch;
        std::deque<Samples<T>> groups;
        for (nb::handle each : given) groups.emplace_back(each, batch);
        Pooler<T> pooler;
        return for_each_row(batch, [&](Index row) {
            for (const auto& group : groups) pooler.samples.push_back(group[row]);
            return pooler.show(Trend(static_cast<Index>(groups.size())));
        });
    });
}

struct Integers : Buffer {
    explicit Integers(nb::handle array) {
        if (!array.is_none()) open(array), values = data<Index>();
    }
    Index operator[](Index i) const { return values[i]; }
    const Index* values = nullptr;
};

// Where each run of cells starts, and the last one stops.
struct Pools : Integers {
    Pools(nb::handle bounds, Index cells) : Integers(bounds) {
        require(values && length() > 1 && values[0] == 0 && values[length() - 1] == cells,
                "the pools must cover the cells");
        for (Index pool = 0; pool < count(); ++pool) {
            require(values[pool] < values[pool + 1], "a pool is empty");
        }
    }
    Index count() const { return length() - 1; }
};

nb::object rank_pools(nb::handle given, nb::handle bounds) {
    return by_type(given, [&](auto type) {
        Batch batch;
        const Samples<decltype(type)> cells(given, batch);
        const Pools pools(bounds, batch.rows);
        Pooler<decltype(type)> pooler;
        return rank_each_pool({pools.count(), false}, batch.rows, [&](Index pool, Index* leads) {
            for (Index cell = pools[pool]; cell < pools[pool + 1]; ++cell) {
                pooler.samples.push_back(cells[cell]);
            }
            return pooler.rank(leads + pools[pool]);
        });
    });
}

// A Python `Entries`.
template <class T>
class Entries {
public:
    explicit Entries(nb::handle given)
        : rows_(given.attr("rows")),
          bounds_(given.attr("bounds")),
          codes_(given.attr("codes")),
          counts_(given.attr("counts")),
          sizes_(given.attr("sizes")) {
        stored_.open(given.attr("values"));
        data_ = stored_.data<T>();
        require(rows_.values && bounds_.values && codes_.values && sizes_.values, "one is missing");
        columns = bounds_.length() - 1, groups = sizes_.length() / std::max<Index>(columns, 1);
        require(columns > 0 && sizes_.length() == columns * groups &&
                    rows_.length() == stored_.length() &&
                    (!counts_.values || counts_.length() == codes_.length()),
                "the lengths do not match");
        most_items = stored_.length() + sizes_.length();
    }

    Index size(Index column, Index group) const { return sizes_[column * groups + group]; }
    Index size(Index column, Index first, Index last) const {
        const Index* sizes = sizes_.values + column * groups;
        return std::accumulate(sizes + first, sizes + last, Index{0});
    }

    // A column in ascending order. Zeros and other small whole numbers are counted, not sorted.
    std::pair<const Item*, Index> sorted(Index column) {
        const Index first = bounds_[column], last = bounds_[column + 1], count = groups;
        require(0 <= first && first <= last && last <= stored_.length(), "a column does not fit");
        const Index levels = std::clamp<Index>((last - first) / count, 1, 32);
        items_.resize(std::max<Index>(items_.size(), levels * count + last - first));
        tally_.assign(levels * count, 0);
        Item *const others = items_.data() + levels * count, *end = others;
        Index* const tally = tally_.data();
        const Index *codes = codes_.values, *counts = counts_.values, *rows = rows_.values;
        const Index height = codes_.length();
        for (Index i = first; i < last; ++i) {
            const Index row = rows[i];
            require(0 <= row && row < height && codes[row] < count, "a row does not fit");
            const Index group = codes[row], weight = counts ? counts[row] : 1;
            const T value = data_[i];
            if (group < 0 || value == 0) continue;
            const Index level = value > 0 && value < levels ? static_cast<Index>(value) : 0;
            tally[(static_cast<T>(level) == value ? level : 0) * count + group] += weight;
            if (static_cast<T>(level) != value) *end++ = {key_of(value), narrow(weight), narrow(group)};
        }
        // So far, the first level holds what was not counted.
        for (Index group = 0; group < count; ++group) {
            tally[group] = size(column, group) - tally[group];
            for (Index level = 1; level < levels; ++level) tally[group] -= tally[level * count + group];
        }
        Item* start = others;
        for (Index level = levels; level--;) {
            for (Index group = count; group--;) {
                const Index weight = tally[level * count + group];
                start[-1] = {key_of(static_cast<T>(level)), narrow(weight), narrow(group)};
                start -= weight > 0;
            }
        }
        sort_(others, end - others);
        const auto is_less = [](const Item& a, const Item& b) { return a.key < b.key; };
        if (start != others && others != end && is_less(*others, others[-1])) {
            std::inplace_merge(start, others, end, is_less);
        }
        return {start, end - start};
    }

    Index columns, groups, most_items;

private:
    static std::uint32_t narrow(Index count) { return static_cast<std::uint32_t>(count); }

    Buffer stored_;
    const T* data_;
    Integers rows_, bounds_, codes_, counts_, sizes_;
    std::vector<Item> items_;
    std::vector<Index> tally_;
    ShortSort sort_;
};

nb::object rank_entries(nb::handle given, nb::handle bounds) {
    return by_type(given, [&](auto type) {
        Entries<decltype(type)> entries(given);
        const Index groups = entries.groups;
        const Pools pools(bounds, groups);
        const Index count = pools.count();
        PoolSplitter splitter(pools.values, count);
        return rank_each_pool({entries.columns * count, false}, entries.columns * groups,
                              [&](Index row, Index* leads) {
            const Index column = row / count, pool = row % count;
            if (pool == 0) std::apply(splitter, entries.sorted(column));
            Ranking ranking(entries.size(column, pools[pool], pools[pool + 1]), leads + column * groups);
            const auto [items, length] = splitter.of(pool);
            ranking.add(items, length);
            return ranking.totals();
        });
    });
}

nb::object rank_with_control(nb::handle given, Index control) {
    return by_type(given, [&](auto type) {
        Entries<decltype(type)> entries(given);
        const Index groups = entries.groups;
        require(0 <= control && control < groups, "there is no such group");
        AgainstControl rank;
        const AgainstControl::Pair* pair = nullptr;
        Index column = 0, group = groups;
        return for_each_row({entries.columns * groups, false}, [&](Index) {
            if (group == groups) {
                const auto [items, length] = entries.sorted(column);
                const Index size = entries.size(column++, control);
                pair = rank(items, length, groups, static_cast<std::uint32_t>(control), size).data();
                group = 0;
            }
            const AgainstControl::Pair& found = pair[group++];
            return std::tuple{found.lead, found.distinct, found.spread.value()};
        });
    });
}

template <class T>
nb::object sort_cells_of(Entries<T>& entries) {
    const Index groups = entries.groups, cells = entries.columns * groups;
    std::unique_ptr<T[]> values(new T[entries.most_items]);
    std::unique_ptr<Index[]> weights(new Index[entries.most_items]), stops(new Index[cells]);
    Index used = 0;
    {
        nb::gil_scoped_release released;
        struct Cell {
            Key last;
            Index next;
        };
        std::vector<Cell> own;
        for (Index column = 0; column < entries.columns; ++column) {
            const auto [items, length] = entries.sorted(column);
            // Count each group's distinct values, and then deal them out. Each cell starts from a
            // key that no item has.
            Key before = 0;
            for (Index i = 0; i < length && items[i].key <= before; ++i) before = items[i].key + 1;
            own.assign(groups, {before, 0});
            for (Index i = 0; i < length; ++i) {
                Cell& cell = own[items[i].group];
                cell = {items[i].key, cell.next + (cell.last != items[i].key)};
            }
            const Index first = used;
            for (Index group = 0; group < groups; ++group) {
                used += std::exchange(own[group], Cell{before, used - 1}).next;
                stops[column * groups + group] = used;
            }
            std::fill(weights.get() + first, weights.get() + used, 0);
            for (Index i = 0; i < length; ++i) {
                const Item item = items[i];
                Cell& cell = own[item.group];
                const Index place = cell.next + (cell.last != item.key);
                cell = {item.key, place};
                values[place] = value_of<T>(item.key), weights[place] += item.weight;
            }
        }
    }
    return nb::make_tuple(to_numpy(std::move(values), used), to_numpy(std::move(weights), used),
                          to_numpy(std::move(stops), cells));
}

nb::object sort_cells(nb::handle given) {
    return by_type(given, [&](auto type) {
        Entries<decltype(type)> entries(given);
        return sort_cells_of(entries);
    });
}

template <class Code>
using Codes = nb::ndarray<const Code, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

// The values are moved as they are, whichever kind of 64-bit number they hold.
template <class Code>
void deal(nb::handle given, Codes<Code> cells, nb::handle cell_sizes, nb::handle room) {
    const Integers sizes(cell_sizes);
    Buffer values, dealt;
    values.open(given), dealt.open(room, PyBUF_WRITABLE);
    const Index rows = values.length(), count = sizes.length();
    require(sizes.values && static_cast<Index>(cells.size()) == rows, "the lengths do not match");

    nb::gil_scoped_release released;
    struct Cell {
        Index next, end;
    };
    std::vector<Cell> places(static_cast<std::size_t>(count));
    Index total = 0;
    for (Index cell = 0; cell < count; ++cell) {
        require(0 <= sizes[cell] && sizes[cell] <= dealt.length() - total, "a size does not fit");
        places[cell] = {total, total + sizes[cell]};
        total += sizes[cell];
    }
    const char* from = values.bytes();
    char* to = dealt.bytes();
    const Code* codes = cells.data();
    for (Index row = 0; row < rows; ++row) {
        if (codes[row] < 0) continue;
        require(codes[row] < count, "there is no such cell");
        Cell& cell = places[codes[row]];
        require(cell.next < cell.end, "a cell has more rows than its size");
        std::memcpy(to + 8 * cell.next++, from + 8 * row, 8);
    }
}

template <class... Code>
void bind_deal(nb::module_& module) {
    (module.def("deal", deal<Code>, nb::arg(), nb::arg().noconvert(), nb::arg(), nb::arg()), ...);
}

}  // namespace

void bind_groups(nb::module_ module) {
    module.def("pooled_ranks", pooled_ranks);
    module.def("trend_sums", trend_sums);
    bind_deal<std::int8_t, std::int16_t, std::int32_t, std::int64_t>(module);
    module.def("rank_pools", rank_pools);
    module.def("rank_entries", rank_entries);
    module.def("rank_with_control", rank_with_control);
    module.def("sort_cells", sort_cells);
}
