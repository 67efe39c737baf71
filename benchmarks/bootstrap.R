# A parametric bootstrap of one Weibull design, as a loop over survreg.
# Usage: Rscript bootstrap.R SAMPLES.csv RESAMPLES. Prints CPU seconds, then the mean lengths.
library(survival)
arguments <- commandArgs(trailingOnly = TRUE)
table <- as.matrix(read.csv(arguments[1], header = FALSE))
resamples <- as.integer(arguments[2])
removed <- table[, 1]
at_risk <- rev(cumsum(rev(removed + 1)))
status <- c(rep(1, length(removed)), rep(0, sum(removed > 0)))
weights <- c(rep(1, length(removed)), removed[removed > 0])

estimates <- function(x) {
  fit <- survreg(Surv(c(x, x[removed > 0]), status) ~ 1, weights = weights, dist = "weibull")
  c(1 / fit$scale, exp(fit$coefficients[[1]]))
}

lengths_of <- function(x) {
  own <- estimates(x)
  again <- replicate(resamples, estimates(own[2] * cumsum(rexp(length(x)) / at_risk)^(1 / own[1])))
  apply(again, 1, function(values) diff(quantile(values, c(0.025, 0.975))))
}

set.seed(1)
time <- system.time(found <- apply(table[, -1], 2, lengths_of))
cat(time[["user.self"]] + time[["sys.self"]], rowMeans(found), "\n")
