// What the binding files share: reading a batch of sorted samples, and returning a number for each.
// One comparison passes Python numbers and gets them back. A batch passes and gets arrays.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <array>
#include <cstring>
#include <memory>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

#include "sample.hpp"

namespace nb = nanobind;

void bind_groups(nb::module_ module);
void bind_pairs(nb::module_ module);
void bind_ranks(nb::module_ module);
void bind_tables(nb::module_ module);

namespace rankstats {

// A 1-D array of 64-bit numbers. This costs a small call far less than nb::ndarray does.
class Buffer {
public:
    Buffer() = default;
    Buffer(const Buffer&) = delete;
    ~Buffer() { PyBuffer_Release(&view_); }

    void open(nb::handle array, int flags = 0) {
        if (PyObject_GetBuffer(array.ptr(), &view_, flags | PyBUF_C_CONTIGUOUS | PyBUF_FORMAT) != 0) {
            throw nb::python_error();
        }
        require(view_.ndim == 1 && view_.itemsize == 8, "an array must be 1-D, of 64-bit numbers");
    }
    Index length() const { return view_.shape[0]; }
    char* bytes() const { return static_cast<char*>(view_.buf); }

    template <class T>
    bool holds() const {
        // An unpickled array may spell out the byte order that it has anyway.
        const char* format = view_.format + (view_.format[0] == (PY_LITTLE_ENDIAN ? '<' : '>'));
        return std::strchr(std::is_integral_v<T> ? "lq" : "d", format[0]) != nullptr;
    }
    template <class T>
    const T* data() const {
        require(holds<T>(), "an array has the wrong dtype");
        return static_cast<const T*>(view_.buf);
    }

private:
    Py_buffer view_{};
};

// How many comparisons a call holds, as told by the first array of per-row numbers.
struct Batch {
    Index rows = 1;
    bool is_single = true;
};

// A number for each row, or one for them all.
template <class T>
class Column {
public:
    Column(nb::handle given, Batch& batch) {
        if (PyLong_Check(given.ptr()) || PyFloat_Check(given.ptr())) {
            shared_ = nb::cast<T>(given);
            return;
        }
        buffer_.open(given);
        require(batch.is_single || batch.rows == buffer_.length(), "the numbers of rows differ");
        batch = {buffer_.length(), false};
        each_ = buffer_.data<T>();
    }
    T operator[](Index row) const { return each_ ? each_[row] : shared_; }

private:
    Buffer buffer_;
    const T* each_ = nullptr;
    T shared_{};
};

// The fields of a Python `Sorted`, by names that are made once.
enum Field { values_field, weights_field, start_field, stop_field, size_field, shift_field };

inline std::array<PyObject*, 6> field_names;

// Runs on import. Without the GIL, a thread that waited for another to initialise a local static
// could hold up a garbage collection, which that other thread was waiting for in turn.
inline void make_field_names() {
    std::size_t which = 0;
    for (const char* name : {"values", "weights", "start", "stop", "size", "shift"}) {
        if (!(field_names[which++] = PyUnicode_InternFromString(name))) throw nb::python_error();
    }
}

inline nb::object field(nb::handle sorted, Field which) {
    return nb::getattr(sorted, nb::handle(field_names[which]));
}

template <class T>
class Samples {
public:
    Samples(nb::handle sorted, Batch& batch)
        : start_(field(sorted, start_field), batch),
          stop_(field(sorted, stop_field), batch),
          size_(field(sorted, size_field), batch),
          shift_(field(sorted, shift_field), batch) {
        values_buffer_.open(field(sorted, values_field));
        values_ = values_buffer_.data<T>();
        if (const nb::object weights = field(sorted, weights_field); !weights.is_none()) {
            weights_buffer_.open(weights);
            require(weights_buffer_.length() == values_buffer_.length(),
                    "each value needs one weight");
            weights_ = weights_buffer_.data<Index>();
        }
    }

    Sample<T> operator[](Index row) const {
        const Index start = start_[row], stop = stop_[row], size = size_[row];
        require(0 <= start && start <= stop && stop <= values_buffer_.length(),
                "a row does not fit its storage");
        require(size <= max_size && (weights_ ? size >= 0 : size == stop - start),
                "a size is wrong, or too large for its pairs to be counted");
        return {values_ + start, stop - start, weights_ ? weights_ + start : nullptr, size};
    }
    // The weight before each stored value, and then their total. It is empty if there are no weights.
    std::vector<Index> weights_before() const {
        std::vector<Index> before(weights_ ? static_cast<std::size_t>(weights_buffer_.length()) + 1 : 0);
        if (weights_) std::partial_sum(weights_, weights_ + weights_buffer_.length(), before.begin() + 1);
        return before;
    }
    Index start(Index row) const { return start_[row]; }
    Shifted<T> shifted(Index row) const { return {(*this)[row], shift_[row]}; }

private:
    Column<Index> start_, stop_, size_;
    Column<T> shift_;
    Buffer values_buffer_, weights_buffer_;
    const T* values_ = nullptr;
    const Index* weights_ = nullptr;
};

// Calls work(T{}) with the type of a sample's values.
template <class Work>
nb::object by_type(nb::handle sorted, Work work) {
    Buffer values;
    values.open(field(sorted, values_field));
    return values.holds<double>() ? work(double{}) : work(Index{});
}

template <class T>
nb::object to_numpy(std::unique_ptr<T[]> data, Index length) {
    nb::capsule owner(data.get(), [](void* p) noexcept { delete[] static_cast<T*>(p); });
    return nb::cast(
        nb::ndarray<nb::numpy, T>(data.release(), {static_cast<std::size_t>(length)}, owner));
}

template <class Work, std::size_t... field>
nb::object for_each_row(Batch batch, Work work, std::index_sequence<field...>) {
    using Fields = decltype(work(0));
    const auto unlocked = [](auto task) {
        nb::gil_scoped_release released;
        return task();
    };
    if (batch.is_single) {
        const Fields found = unlocked([&] { return work(0); });
        return nb::make_tuple(std::get<field>(found)...);
    }
    auto columns = std::make_tuple(std::make_unique<std::tuple_element_t<field, Fields>[]>(
        static_cast<std::size_t>(batch.rows))...);
    unlocked([&] {
        for (Index row = 0; row < batch.rows; ++row) {
            const Fields found = work(row);
            ((std::get<field>(columns)[row] = std::get<field>(found)), ...);
        }
    });
    return nb::make_tuple(to_numpy(std::move(std::get<field>(columns)), batch.rows)...);
}

// Runs work(row), which returns a tuple of numbers, without the GIL.
template <class Work>
nb::object for_each_row(Batch batch, Work work) {
    return for_each_row(batch, work,
                        std::make_index_sequence<std::tuple_size_v<decltype(work(0))>>());
}

}  // namespace rankstats
