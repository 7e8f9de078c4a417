# The plain loops that an R course teaches, written for this benchmark, and coda.
# Usage: Rscript baselines.R WORK N [FILE]. Prints the seconds that one run takes.

random_walk <- function(n) {
  log_target <- function(x) -x * x / 2
  path <- numeric(n)
  state <- 0
  for (i in seq_len(n)) {
    candidate <- state + rnorm(1, sd = 2.4)
    if (log(runif(1)) < log_target(candidate) - log_target(state)) state <- candidate
    path[i] <- state
  }
  path
}

independence <- function(n) {
  log_weight <- function(x) {
    dgamma(x, 4.3, rate = 6.2, log = TRUE) - dgamma(x, 4, rate = 7, log = TRUE)
  }
  path <- numeric(n)
  state <- 0.7
  for (i in seq_len(n)) {
    candidate <- rgamma(1, 4, rate = 7)
    if (log(runif(1)) < log_weight(candidate) - log_weight(state)) state <- candidate
    path[i] <- state
  }
  path
}

arguments <- commandArgs(trailingOnly = TRUE)
n <- as.integer(arguments[2])
if (arguments[1] == "diagnostics") {
  chain <- coda::mcmc(readBin(arguments[3], "double", n))
  diagnostics <- function(n) {
    list(coda::effectiveSize(chain), coda::geweke.diag(chain), coda::heidel.diag(chain))
  }
}
work <- get(arguments[1])
cat(min(replicate(5, system.time(work(n))[["elapsed"]])))
