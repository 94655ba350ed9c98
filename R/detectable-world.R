# What gai_detectable() assumes: a world with one good arm, whose gap is sought.

# `means` has the arm at position `good` on its threshold.
gap_world <- function(design, arms, others, baseline, call) {
  arms <- planned_arms(design, arms, call)
  control <- is_control(design, arms)
  shift <- check_baseline(baseline, design, call)
  means <- shift + replace(by_arm(design$threshold, arms), control, 0)
  names(means) <- arms
  good <- which.min(control)
  rest <- setdiff(which(!control), good)
  room <- scale_ends(design)[[2]] - means[[good]]
  if (has_control(design) && snap(room) == 0) {
    fail("argument", c(
      "A {.arg baseline} of {baseline} leaves no room for a good arm.",
      i = "With the threshold added, it is at the end of the range."
    ), call = call)
  }
  if (!is.null(others)) {
    means[rest] <- check_others(others, means, rest, design, call)
  }
  list(
    design = design, means = means, good = good, baseline = baseline,
    kind = outcome_kind(design, means[[good]])
  )
}

check_others <- function(others, means, rest, design, call) {
  others <- check_numbers(others, "others", call)
  if (!length(others) %in% c(1, length(rest))) {
    fail_argument(others, "one mean, or one per other arm", "others", call)
  }
  means[rest] <- others <- rep_len(others, length(rest))
  inside <- others >= design$range[[1]] & others <= design$range[[2]]
  check_each(
    others, inside & !is_good_arm(means, design)[rest],
    "means within the range that are not good", "others", call
  )
  others
}

# An `sd` about as large as a binary outcome's is taken to describe one.
outcome_kind <- function(design, mean) {
  if (!is_bounded(design)) {
    return("normal")
  }
  binary_variance <- prod(abs(mean - design$range))
  spreads <- isTRUE(design$sd^2 < 0.9 * binary_variance) && !has_search(design)
  if (spreads) "spread" else "binary"
}

# Signed, and as far as the range allows. Twenty SDs is as good as any more.
largest_gap <- function(world) {
  room <- scale_ends(world$design)[[2]] - world$means[[world$good]]
  if (world$kind == "normal") {
    sign(room) * min(abs(room), 20 * world$design$sd)
  } else {
    room
  }
}

gap_problem <- function(world, gap, name) {
  design <- world$design
  means <- world$means
  means[[world$good]] <- means[[world$good]] + gap
  instance <- switch(world$kind,
    binary = binary_instance(means, design),
    spread = spread_instance(means, design),
    normal = instance_normal(means, design$sd)
  )
  if (world$kind == "normal") {
    design$range <- c(-Inf, Inf)
  }
  list(
    design = design, instance = instance,
    names = list(design = name, instance = instance$name)
  )
}

binary_instance <- function(means, design) {
  chance <- pmin(pmax((means - design$range[[1]]) / diff(design$range), 0), 1)
  instance_categorical(design$range, cbind(1 - chance, chance))
}

# Outcomes at the mean and sqrt(3) SDs either side share five moments with
# normal ones. Near an end of the range one value stops there and the other
# moves out, which keeps the SD for as long as any outcome can have it.
spread_instance <- function(means, design) {
  range <- design$range
  within_range <- function(x) pmin(pmax(x, range[[1]]), range[[2]])
  means <- within_range(means)
  shapes <- lapply(means, function(mean) {
    room <- abs(mean - range)
    reach <- pmin(sqrt(3) * design$sd, room)
    reach <- pmin(pmax(reach, design$sd^2 / rev(reach)), room)
    variance <- min(design$sd^2, prod(reach))
    tails <- if (variance > 0) variance / (reach * sum(reach)) else c(0, 0)
    values <- within_range(mean + c(-reach[[1]], 0, reach[[2]]))
    c(values, cummax(c(tails[[1]], 1 - tails[[2]], 1)))
  })
  new_instance("categorical", list(), means, shapes, support = range)
}

describe_worlds <- function(worlds, others) {
  each <- vapply(worlds, describe_world, "", others)
  if (length(unique(each)) == 1) {
    sprintf("This assumes %s.", each[[1]])
  } else {
    sprintf("Design %s assumes %s.", describe_each(names(worlds)), each)
  }
}

describe_world <- function(world, others) {
  design <- world$design
  rest <- length(world$means) - has_control(design) - 1
  sd <- paste("with a standard deviation of", format_number(design$sd, 7))
  join_words(c(
    switch(world$kind,
      binary = "binary outcomes",
      spread = paste("outcomes", sd),
      normal = paste("normal outcomes", sd)
    ),
    if (!is.null(named_arms(design))) {
      sprintf("%s as the good arm", describe(names(world$means)[[world$good]]))
    },
    if (has_control(design)) {
      paste("a control at", format_number(world$baseline %||% 0, 7))
    },
    if (rest > 0) {
      paste(count_of(rest, "other arm"), "at", if (is.null(others)) {
        "the threshold"
      } else {
        join_words(format_number(others, 7))
      })
    }
  ))
}
