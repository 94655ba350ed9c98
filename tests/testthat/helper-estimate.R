# Many studies of running totals at once, each as an arm with its own control.
# Each side has matrices of `n`, `mean` and perhaps `variance`, with a row per
# period and a column per run. Returns the runs' labels.
labels_of_totals <- function(design, own, control = NULL) {
  runs <- ncol(own$n)
  design$error <- "per_arm"
  spec <- specify(design, c(paste0("run", seq_len(runs)), design$control))
  side <- function(x) {
    lapply(list(
      n = x$n, mean = x$mean, variance = x$variance %||% (NA * x$n),
      freedom = x$n - 1
    ), function(values) c(t(values)))
  }
  sides <- list(own = side(own), control = if (!is.null(control)) side(control))
  rows <- new_table(
    arm = c(t(col(own$n))), round = c(t(row(own$n))),
    size = sides$own$n, last = FALSE, held = FALSE,
    are_rates = is.null(own$variance), !!!unlist(sides, recursive = FALSE)
  )
  found <- weigh_statistics(add_scores(rows, spec), spec, call = NULL)
  as_label(found$label[found$round == nrow(own$n)])
}

# Revenue to date from so many visitors a period, of whom 4% buy.
running_revenue <- function(visitors, periods, runs) {
  buyers <- stats::rbinom(periods * runs, visitors, 0.04)
  cell <- rep(seq_along(buyers), buyers)
  basket <- stats::rlnorm(length(cell), log(60), 1)
  so_far <- function(x) {
    apply(matrix(sum_by(x, cell, length(buyers)), periods), 2, cumsum)
  }
  n <- matrix(visitors * seq_len(periods), periods, runs)
  mean <- so_far(basket) / n
  list(n = n, mean = mean, variance = (so_far(basket^2) - n * mean^2) / (n - 1))
}

# Totals to date, where a share `rate` of each day's `visitors` convert after a
# geometric delay whose mean is `lag` days.
running_conversions <- function(visitors, rate, lag, runs) {
  waiting <- converted <- 0
  totals <- vapply(visitors, function(n) {
    waiting <<- waiting + stats::rbinom(runs, n, rate)
    today <- stats::rbinom(runs, waiting, 1 / (1 + lag))
    waiting <<- waiting - today
    converted <<- converted + today
  }, numeric(runs))
  n <- matrix(cumsum(visitors), length(visitors), runs)
  list(n = n, mean = t(totals) / n)
}
