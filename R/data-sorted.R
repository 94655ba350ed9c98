# Tests of whether an arm's outcomes could have come in the order given. Each
# allows for arms that stop on their results, and for a spread that changes
# while the mean does not. Their bars keep false alarms to about 1 in 500.

# NULL, or an `arm` and the `sign` that gives it away.
find_sorted_arm <- function(rows) {
  known <- which(!is.na(rows$outcome))
  arms <- split(known, as_factor(rows$arm[known], seq_len(max(0, rows$arm))))
  arms <- Filter(function(own) varies(rows$outcome[own]), arms)
  outcomes <- lapply(arms, function(own) rows$outcome[own])
  # A group's rate is no single outcome, so only an exact sort tells.
  found <- find_exact_sort(outcomes) %||%
    if (is.null(rows[["n"]])) find_pattern(outcomes)
  if (is.null(found)) {
    return(NULL)
  }
  own <- arms[[found$arm]]
  list(
    arm = rows$arm[[own[[1]]]],
    sign = describe_pattern(found, rows$outcome[own], rows$row[own])
  )
}

varies <- function(x) {
  length(x) > 1 && min(x) < max(x)
}

find_exact_sort <- function(outcomes) {
  rising <- !vapply(outcomes, is.unsorted, NA)
  falling <- !vapply(outcomes, function(x) is.unsorted(-x), NA)
  surprise <- numeric(length(outcomes))
  surprise[rising | falling] <- vapply(outcomes[rising | falling], function(x) {
    # The number of distinct orders, over the places where it could have ended.
    lfactorial(length(x) - 1) - sum(lfactorial(rle(x)$lengths))
  }, 0)
  together <- (all(rising) || all(falling)) && sum(surprise) > log(100)
  if (together || any(surprise > log(100 * length(outcomes)))) {
    arm <- which.max(surprise)
    list(arm = arm, kind = if (rising[[arm]]) "rise" else "fall")
  }
}

find_pattern <- function(outcomes) {
  bar <- log(length(outcomes))
  for (arm in which(lengths(outcomes) >= 12)) {
    x <- outcomes[[arm]]
    x <- (x / 2 - min(x) / 2) / (max(x) / 2 - min(x) / 2)
    shift <- find_shift(x)
    if (isTRUE(shift$surprise > bar + 10)) {
      return(list(arm = arm, kind = "shift", cut = shift$cut))
    }
    if (isTRUE(run_surprise(x) > bar + 6)) {
      return(list(arm = arm, kind = "runs"))
    }
  }
  NULL
}

# The cut that best parts outcomes in [0, 1] into two means. Its surprise, a
# log likelihood ratio, is the larger of the binomial one and a normal one.
find_shift <- function(x) {
  n <- length(x)
  cut <- seq_len(n - 1)
  if (n > 200) {
    steps <- round(exp(seq(0, log(n / 2), length.out = 100)))
    cut <- unique(c(steps, n - steps))
  }
  mean <- mean(x)
  gap <- cumsum(x - mean)[cut]
  squares <- cumsum((x - mean)^2)
  total <- squares[[n]]
  share <- cut / n
  variance <- pmax(
    share * (1 - share) * total,
    (1 - share)^2 * squares[cut] + share^2 * (total - squares[cut])
  )
  fit <- function(size, gap) {
    size * divergence(pmin(pmax(mean + gap / size, 0), 1), mean)
  }
  surprise <- pmax(gap^2 / (2 * variance), fit(cut, gap) + fit(n - cut, -gap))
  list(cut = cut[which.max(surprise)], surprise = max(surprise))
}

# Rows sorted within sites or weeks leave neighbours alike.
run_surprise <- function(x) {
  centred <- x - mean(x)
  products <- centred[-1] * centred[-length(x)]
  variance <- max(sum(products^2), sum(centred^2)^2 / length(x))
  max(0, sum(products))^2 / (2 * variance)
}

describe_pattern <- function(found, x, rows) {
  span <- paste("from row", rows[[1]], "to row", rows[[length(rows)]])
  early <- seq_len(found$cut %||% 0)
  switch(found$kind,
    rise = paste("the outcomes never fall", span),
    fall = paste("the outcomes never rise", span),
    runs = paste("like outcomes come in long runs", span),
    shift = paste(
      "the mean is", format_number(mean(x[early])), "up to row",
      rows[[found$cut]], "and", format_number(mean(x[-early])), "after it"
    )
  )
}
