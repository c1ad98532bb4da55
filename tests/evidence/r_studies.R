# Writes the values that test_studies_against_r.py reads. Needs R and its packages coin and pROC:
#
#     Rscript tests/evidence/r_studies.R > tests/evidence/r_studies.jsonl

suppressMessages({
  library(coin)
  library(pROC)
})
set.seed(1963)

write_case <- function(kind, ...) {
  fields <- list(...)
  lists <- vapply(fields, function(v) paste(sprintf("%.17g", v), collapse = ", "), "")
  body <- paste(sprintf('"%s": [%s]', names(fields), gsub("NA", "NaN", lists)), collapse = ", ")
  cat(sprintf('{"kind": "%s", %s}\n', kind, body))
}

cat(sprintf(
  '{"made_with": "R %s, coin %s, pROC %s"}\n',
  getRversion(), packageVersion("coin"), packageVersion("pROC")
))
for (step in c(1, 1, 8, 1024)) {
  draw <- function(means) round(rnorm(length(means), means) * step) / step

  # Van Elteren's test is the test of rank/(N + 1) within strata. wilcox_test ranks across them.
  stratum <- rep(1:4, c(6, 11, 20, 9))
  group <- unlist(lapply(table(stratum), function(n) sample(rep_len(c(0, 1, 1), n))))
  value <- draw(stratum + 0.5 * group)
  score <- ave(value, stratum, FUN = function(v) rank(v) / (length(v) + 1))
  test <- independence_test(score ~ factor(group) | factor(stratum))
  write_case("strata", value = value, group = group, stratum = stratum, z = statistic(test), p = pvalue(test))

  block <- rep(1:9, each = 4)
  group <- rep(1:4, 9)
  value <- draw(block + 0.4 * group)
  test <- friedman.test(value, group, block)
  write_case("friedman", value = value, group = group, block = block, q = test$statistic, p = test$p.value)

  # Skillings and Mack's test, given the ties, is the quadratic test of their scores.
  kept <- -c(2, 7, 8, 21, 30)
  score <- ave(value[kept], block[kept], FUN = function(v) {
    (rank(v) - (length(v) + 1) / 2) * sqrt(12 / (length(v) + 1))
  })
  test <- independence_test(score ~ factor(group[kept]) | factor(block[kept]), teststat = "quadratic")
  write_case(
    "friedman",
    value = value[kept], group = group[kept], block = block[kept], q = statistic(test), p = pvalue(test)
  )

  # Jonckheere's z is that of Kendall's tau between the dose and the value.
  dose <- rep(1:4, c(7, 4, 9, 6))
  value <- draw(0.3 * dose)
  test <- cor.test(dose, value, method = "kendall", exact = FALSE, continuity = FALSE)
  write_case("jonckheere", value = value, dose = dose, z = test$statistic, p = test$p.value)

  truth <- rep(c(1, 0), c(17, 26))
  a <- draw(truth)
  b <- draw(a / 2)
  curves <- lapply(list(a, b), function(score) roc(truth, score, levels = c(0, 1), direction = "<"))
  test <- roc.test(curves[[1]], curves[[2]], method = "delong", paired = TRUE)
  write_case(
    "auc",
    truth = truth, a = a, b = b, areas = test$estimate, limits = test$conf.int, z = test$statistic, p = test$p.value
  )
}
