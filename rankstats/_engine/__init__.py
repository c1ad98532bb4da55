"""Running a procedure on one comparison or many.

There are two ways in. `calls.run` takes samples, which `batch` cuts into runs of slices.
`table_calls` takes a table, for which `design` says what is compared and `cells` sorts each feature
once. Either way the numbers are made ready in `preparation`, a procedure gets them as `Samples`,
and `answers` puts the parts together and gives the warnings.
"""
