# Rscript peers.R PEER FOLDER
# Reads the doubles in FOLDER/x and FOLDER/y, and prints a name and a number on each line.
# Prints nothing if the peer is not installed.
arguments <- commandArgs(trailingOnly = TRUE)
read_sample <- function(name) {
  path <- file.path(arguments[2], name)
  readBin(path, "double", file.size(path) / 8)
}
x <- read_sample("x")
y <- read_sample("y")

if (arguments[1] == "coin") {
  if (!requireNamespace("coin", quietly = TRUE)) quit()
  group <- factor(rep(c("x", "y"), c(length(x), length(y))))
  value <- c(x, y)
  time <- system.time(p <- coin::pvalue(coin::wilcox_test(value ~ group, distribution = "exact")))
  answers <- c(pvalue = as.numeric(p))
} else if (arguments[1] == "exact wilcox.test") {
  if (getRversion() < "4.6") quit()
  time <- system.time(result <- wilcox.test(x, y, conf.int = TRUE, exact = TRUE))
  answers <- c(low = result$conf.int[1], high = result$conf.int[2])
} else if (arguments[1] == "pROC") {
  # Here x holds the truth, and y one score after the other.
  if (!requireNamespace("pROC", quietly = TRUE)) quit()
  time <- system.time({
    curves <- apply(matrix(y, ncol = 2), 2, pROC::roc, response = x, direction = "<", quiet = TRUE)
    result <- pROC::roc.test(curves[[1]], curves[[2]], method = "delong")
  })
  answers <- c(pvalue = result$p.value)
} else {
  time <- system.time(result <- wilcox.test(x, y, conf.int = TRUE))
  answers <- c(estimate = result$estimate[[1]], low = result$conf.int[1], high = result$conf.int[2])
}
answers["seconds"] <- time[["elapsed"]]
cat(sprintf("%s %.17g\n", names(answers), answers), sep = "")
