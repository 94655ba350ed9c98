# The exact distribution of the total sample size, from each arm's own.

# For n = 1, 2, ...: the chance of having met the goal (`met`) and of every
# arm's having ended (`ended()`, worked out only if asked for), each good to
# within `error`. Arms' sample sizes are independent, so the total is their
# convolution.
exact_goal <- function(problem, goal, horizon, call) {
  means <- problem$instance$means
  first <- first_alike(problem)
  distinct <- unique(first)
  chances <- arm_chances(problem, horizon, call)[distinct]
  copies <- tabulate(first)[distinct]
  caps <- arm_caps(problem$design, names(means))[distinct]
  endings <- Map(chance_of_ending, chances, caps)
  wanted <- Map(function(chance, wrong) {
    counts <- !c("good", "bad") %in% c(wrong, if (goal != "all_labels") "bad")
    counts[[1]] * chance$good + counts[[2]] * chance$bad
  }, chances, wrong_labels(means, problem$design)[distinct])
  size <- convolution_size(endings, copies)
  total <- function(masses) pmin(cumsum(convolve_all(masses, copies, size)), 1)
  unknown <- vapply(chances, `[[`, 0, "unknown")
  # Each group of arms has its own transform, and so its own tolerance.
  transforms <- if (length(chances) > most_transforms) length(chances) else 1
  list(
    met = total(wanted), ended = function() total(endings),
    error = sum(copies * unknown) + transforms * exact_tolerance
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

# Past this many different arms, they are first added up in groups, whose totals
# are short and so are quick to transform.
most_transforms <- 64

# The chances of 1, 2, ... for a sum of independent counts.
convolve_all <- function(masses, copies, size) {
  if (length(masses) > most_transforms) {
    groups <- split(seq_along(masses), seq_along(masses) %% 8)
    masses <- lapply(groups, function(group) {
      own <- masses[group]
      own_size <- min(size, convolution_size(own, copies[group]))
      convolve_all(own, copies[group], own_size)
    })
    copies <- rep(1, length(groups))
  }
  transform <- 1
  for (i in seq_along(masses)) {
    padded <- c(0, masses[[i]], numeric(size - length(masses[[i]]) - 1))
    transform <- transform * stats::fft(padded)^copies[[i]]
  }
  mass <- Re(stats::fft(transform, inverse = TRUE))[-1] / size
  # Rounding leaves noise of about 1e-17 where there is no mass.
  replace(mass, mass < 1e-16, 0)
}
