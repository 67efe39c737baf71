# One design as a careful R user would write it: a loop over samples, with maxLik and coda.
# Usage: Rscript loop.R SAMPLES.csv DRAWS BURN_IN. Prints CPU seconds, then the mean estimates.

suppressPackageStartupMessages({
  library(maxLik)
  library(coda)
})
arguments <- commandArgs(trailingOnly = TRUE)
samples <- as.matrix(read.csv(arguments[1], header = FALSE)) # removed, unobserved, then times
draws <- as.integer(arguments[2])
burn_in <- as.integer(arguments[3])
weights <- 1 + samples[, 1]
r <- samples[1, 2]
k <- nrow(samples)
mission <- 0.8
linex <- 0.002
prior <- 1e-4

targets <- function(vartheta, theta) {
  v <- theta / mission^2
  unname(cbind(vartheta, theta, (-expm1(-v))^vartheta, 2 * vartheta * v / mission / expm1(v)))
}

analyse <- function(x) {
  y <- x^-2
  total <- sum(y)
  log_likelihood <- function(p) { # in the logarithms of the parameters, less a constant
    vartheta <- exp(p[1])
    theta <- exp(p[2])
    q <- -log1p(-exp(-theta * y))
    k * (p[1] + p[2]) - theta * total + sum(q) - vartheta * sum(weights * q) +
      r * log(-expm1(-vartheta * q[1]))
  }
  log_posterior <- function(p) log_likelihood(p) + prior * sum(p - exp(p))

  fit <- maxLik(log_likelihood, start = c(0, 0))
  at <- function(p) drop(targets(exp(p[1]), exp(p[2])))
  slope <- numericGradient(at, coef(fit))
  wald <- 2 * qnorm(0.975) * sqrt(diag(slope %*% vcov(fit) %*% t(slope)))

  p <- unname(coef(fit))
  height <- log_posterior(p)
  width <- 2.4 / sqrt(-diag(hessian(fit)))
  steps <- matrix(rnorm(2 * draws), 2)
  thresholds <- matrix(log(runif(2 * draws)), 2)
  chain <- matrix(0, 2, draws)
  accepted <- c(0, 0)
  for (i in seq_len(draws)) {
    for (j in 1:2) {
      proposal <- p
      proposal[j] <- p[j] + width[j] * steps[j, i]
      new <- log_posterior(proposal)
      if (!is.na(new) && new - height > thresholds[j, i]) {
        p <- proposal
        height <- new
        accepted[j] <- accepted[j] + 1
      }
    }
    chain[, i] <- p
    if (i <= burn_in && i %% 50 == 0) {
      width <- width * exp(2 * (accepted / 50 - 0.44) / sqrt(i / 50))
      accepted <- c(0, 0)
    }
  }
  kept <- exp(chain[, -seq_len(burn_in)])
  values <- targets(kept[1, ], kept[2, ])
  hpd <- HPDinterval(mcmc(values), 0.95)
  c(
    at(coef(fit)), wald, colMeans(values),
    log(colMeans(exp(linex * values))) / linex, -log(colMeans(exp(-linex * values))) / linex,
    hpd[, 2] - hpd[, 1]
  )
}

set.seed(1)
invisible(analyse(samples[, 3])) # compiles the functions, which is not timed
time <- system.time(found <- apply(samples[, -(1:2), drop = FALSE], 2, analyse))
cat(time[["user.self"]] + time[["sys.self"]], rowMeans(found), "\n")
