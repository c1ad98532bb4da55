// The extension module. Python validates the data before any kernel runs.
#include "bindings.hpp"
#include "dispatch.hpp"

NB_MODULE(_native, module) {
    module.doc() = "The native kernels. The package's interface.py documents them.";
    rankstats::make_field_names();
    module.def("instruction_set", rankstats::instruction_set);
    module.def("allow_vectors", [](bool allowed) { rankstats::vectors_allowed = allowed; });
    bind_groups(module);
    bind_pairs(module);
    bind_ranks(module);
    bind_tables(module);
}
