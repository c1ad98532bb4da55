# Writes exact intervals for tied data, which test_studies_against_r.py reads. Needs R 4.6 or later:
#
#     Rscript tests/evidence/r_exact_intervals.R > tests/evidence/r_exact_intervals.jsonl

stopifnot(getRversion() >= "4.6")
set.seed(1963)
numbers <- function(values) sprintf("[%s]", paste(sprintf("%.17g", values), collapse = ", "))

cat(sprintf('{"made_with": "R %s"}\n', getRversion()))
for (case in 1:45) {
  x <- round(rnorm(sample(7:30, 1), 1, 2))
  y <- round(rnorm(sample(7:30, 1), 0, 2))
  alternative <- c("two.sided", "less", "greater")[case %% 3 + 1]
  found <- wilcox.test(x, y, alternative = alternative, exact = TRUE, conf.int = TRUE)
  cat(sprintf(
    '{"x": %s, "y": %s, "alternative": "%s", "limits": %s, "achieved": %.17g}\n',
    numbers(x), numbers(y), sub(".", "-", alternative, fixed = TRUE),
    gsub("Inf", "Infinity", numbers(found$conf.int)), attr(found$conf.int, "conf.level")
  ))
}
