# The exact distribution of the total sample size, from each arm's own.

# For n = 1, 2, ...: the chance of having met the goal (`met`) and of having
# labelled every arm (`ended()`, worked out only if asked for), each good to
# within `error`. Arms' sample sizes are independent, so the total is their
# convolution.
exact_goal <- function(problem, goal, horizon) {
  first <- first_alike(problem)
  distinct <- unique(first)
  chances <- arm_chances(problem, horizon)[distinct]
  copies <- tabulate(first)[distinct]
  wrong <- wrong_labels(problem$instance$means, problem$design)[distinct]
  any_label <- lapply(chances, function(chance) chance$good + chance$bad)
  wanted <- Map(function(chance, wrong) {
    counts <- !c("good", "bad") %in% c(wrong, if (goal != "all_labels") "bad")
    counts[[1]] * chance$good + counts[[2]] * chance$bad
  }, chances, wrong)
  size <- convolution_size(any_label, copies)
  unknown <- vapply(chances, `[[`, 0, "unknown")
  list(
    met = convolve_all(wanted, copies, size),
    ended = function() convolve_all(any_label, copies, size),
    error = sum(copies * unknown) + exact_tolerance
  )
}

# The transform is circular. Chernoff's bound gives a length past which at most
# `exact_tolerance` of the total lies, and so at most that wraps round.
convolution_size <- function(masses, copies) {
  longest <- max(lengths(masses))
  bound <- function(log_tilt) {
    tilt <- exp(log_tilt) / longest
    moments <- vapply(masses, function(mass) {
      max(1, sum(mass * exp(tilt * seq_along(mass))))
    }, 0)
    (sum(copies * log(moments)) - log(exact_tolerance)) / tilt
  }
  chernoff <- stats::optimize(bound, c(-3, 6), tol = 0.05)$objective
  needed <- min(chernoff, sum(copies * lengths(masses)))
  stats::nextn(ceiling(max(needed, longest)) + 1)
}

# The distribution function, at 1, 2, ..., of a sum of independent counts.
convolve_all <- function(masses, copies, size) {
  transform <- 1
  for (i in seq_along(masses)) {
    padded <- c(0, masses[[i]], numeric(size - length(masses[[i]]) - 1))
    transform <- transform * stats::fft(padded)^copies[[i]]
  }
  mass <- Re(stats::fft(transform, inverse = TRUE))[-1] / size
  # Rounding leaves noise of about 1e-17 where there is no mass.
  pmin(cumsum(replace(mass, mass < 1e-16, 0)), 1)
}
