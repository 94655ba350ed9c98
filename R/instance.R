#' Instances: worlds to simulate
#'
#' An instance says how each arm's outcomes are distributed. Names on `means`,
#' or the row names of `weights`, name the arms.
#'
#' * `instance_bernoulli()`: outcomes are 0 or 1.
#' * `instance_mixture()`: the paper's mixture. A fair coin picks a
#'   Bernoulli(2 mean - 1/2) or a Uniform(0, 1) outcome, so means must lie in
#'   \[0.25, 0.75\].
#' * `instance_beta()`: continuous outcomes in \[0, 1\].
#' * `instance_normal()`: for a design whose `range` is `c(-Inf, Inf)`.
#' * `instance_categorical()`: a rating scale.
#' * `instance_empirical()`: each arm resamples its own pilot data, which need a
#'   row per participant. An arm whose outcomes are all alike, such as one with
#'   no successes, gets a warning: it would be simulated with no variance.
#' * `instance_shifting()`: a stress test in \[0, 1\]. An arm moves between a
#'   Bernoulli, a uniform and a narrow two-point distribution with time and
#'   with its last outcome, while its conditional mean stays the same.
#' * `instance_survival()`: exponential times, for a design with
#'   [outcome_survival()]. An arm's hazard ratio is the control's median over
#'   its own, and its `mean` in tables is its hazard.
#' * `instance_custom()`: outcomes come from your function.
#'
#' Outcomes are on your own scale, and must lie within the `range` of the
#' design that they are used with.
#'
#' @param means A numeric vector: each arm's mean. For `instance_custom()` these
#'   must be the true means of `draw`, as they decide which labels are wrong.
#' @param sd A positive number, or one per arm: the true standard deviation,
#'   which need not be the design's guess. For `instance_beta()` it must be
#'   below `sqrt(mean * (1 - mean))`.
#' @param correlation `NULL` for the design's guess, or a number from -1 to 1:
#'   the true correlation with the design's `covariates`, if it has any.
#' @param medians A numeric vector: each arm's median time to the event.
#' @param values A numeric vector: the points of the scale.
#' @param weights A matrix or data frame of counts or probabilities, with a row
#'   per arm and a column per value. A vector is one arm.
#' @param data A data frame with a row per outcome.
#' @param arm,outcome Strings: the names of those columns of `data`.
#' @param draw A function `draw(arm, n)` that returns `n` outcomes of arm number
#'   `arm`. It is called on one thread, for blocks of 128 outcomes that may not
#'   all be used. R's generator is seeded before each call, so results follow
#'   the simulation's seed.
#' @param ... Must be empty.
#' @inheritParams suspicions
#' @return An instance, of class `gai_instance`. `as.data.frame()` gives a row
#'   per arm with `arm` and `mean`.
#' @family instances
#' @examples
#' instance_bernoulli(c(low = 0.4, high = 0.6))
#' instance_beta(c(0.45, 0.6), sd = 0.15)
#' instance_normal(c(placebo = -3, low = -5, high = -10), sd = 12)
#' instance_categorical(1:3, rbind(old = c(5, 3, 2), new = c(2, 3, 5)))
#' instance_survival(9 / c(standard = 1, new = 0.67))
#' instance_empirical(ToothGrowth, arm = "dose", outcome = "len")
#'
#' rate <- c(0.3, 0.7)
#' instance_custom(function(arm, n) rbinom(n, 10, rate[arm]), means = 10 * rate)
#' @name instances
NULL

#' @rdname instances
#' @export
instance_bernoulli <- function(means) {
  means <- check_means(means, 0, 1)
  new_instance("bernoulli", list(means = means), means, values = c(0, 1))
}

#' @rdname instances
#' @export
instance_mixture <- function(means) {
  means <- check_means(means, 0.25, 0.75)
  new_instance("mixture", list(means = means), means)
}

#' @rdname instances
#' @export
instance_beta <- function(means, sd) {
  means <- check_means(means, 0, 1)
  sd <- check_sds(sd, means)
  size <- means * (1 - means) / sd^2 - 1
  possible <- sd >= 1e-8 & size >= 1e-8
  if (!all(possible)) {
    mean <- means[which.min(possible)]
    fail("argument", c(
      "No beta distribution has this {.arg sd} for arm {.val {names(mean)}}.",
      i = sprintf(
        "With a mean of {mean} it must lie above 0 and below %s.",
        signif(sqrt(mean * (1 - mean)), 3)
      )
    ))
  }
  shapes <- Map(c, means * size, (1 - means) * size)
  new_instance("beta", list(means = means, sd = sd), means, shapes)
}

#' @rdname instances
#' @export
instance_normal <- function(means, sd, correlation = NULL) {
  means <- check_means(means, -1e100, 1e100)
  sd <- check_sds(sd, means)
  check_each(sd, sd > 0 & sd <= 1e100, "positive numbers")
  args <- list(means = means, sd = sd)
  args$correlation <- if (!is.null(correlation)) {
    check_number(correlation, min = -1, max = 1)
  }
  new_instance(
    "normal", args, means, Map(c, unname(means), sd),
    support = c(-Inf, Inf)
  )
}

#' @rdname instances
#' @export
instance_categorical <- function(values, weights) {
  values <- check_numbers(values)
  check_each(values, !duplicated(values), "distinct numbers")
  weights <- check_weights(weights, length(values))
  rising <- order(values)
  chances <- weights[, rising, drop = FALSE] / rowSums(weights)
  shapes <- lapply(seq_len(nrow(chances)), function(arm) {
    c(values[rising], cumsum(chances[arm, ]))
  })
  means <- stats::setNames(drop(chances %*% values[rising]), rownames(weights))
  args <- list(values = values, weights = weights)
  new_instance("categorical", args, means, shapes, values)
}

#' @rdname instances
#' @export
instance_shifting <- function(means) {
  means <- check_means(means, 0, 1)
  new_instance("shifting", list(means = means), means)
}

#' @rdname instances
#' @export
instance_survival <- function(medians) {
  medians <- check_means(medians, 1e-9, 1e9, "medians")
  instance <- new_instance(
    "survival", list(medians = medians), log(2) / medians,
    support = c(0, Inf)
  )
  replace(instance, "counts", "event")
}

#' @rdname instances
#' @export
instance_custom <- function(draw, means) {
  draw <- check_function(draw)
  means <- check_means(means, -Inf, Inf)
  args <- list(draw = draw, means = means)
  new_instance("custom", args, means, support = range(means))
}

#' The paper's instances
#'
#' The problems of Cho, Meier, Gan and Kallus (2025), all for a threshold of
#' 0.5.
#'
#' `instance_synthetic()` has two good arms, with means 0.6 and 0.55; half of
#' the others have mean 0.45 and half 0.4. `instance_dose_finding()` has the
#' response rates to placebo and four doses of secukinumab that the paper takes
#' from a trial in rheumatoid arthritis; only the top dose is good.
#'
#' @param arms A whole number, at least 2. The paper uses 4, 10 and 20.
#' @param reward A string: `"bernoulli"` or `"mixture"`; see [instances].
#' @return An instance, of class `gai_instance`.
#' @family instances
#' @examples
#' instance_synthetic(arms = 10, reward = "mixture")
#' instance_dose_finding()
#' @export
instance_synthetic <- function(arms = 4, reward = c("bernoulli", "mixture")) {
  arms <- check_count(arms, min = 2, max = limits$arms)
  reward <- check_choice(reward, c("bernoulli", "mixture"))
  near <- ceiling((arms - 2) / 2)
  means <- rep(c(0.6, 0.55, 0.45, 0.4), c(1, 1, near, arms - 2 - near))
  switch(reward,
    bernoulli = instance_bernoulli(means),
    mixture = instance_mixture(means)
  )
}

#' @rdname instance_synthetic
#' @export
instance_dose_finding <- function() {
  instance_bernoulli(c(
    "placebo" = 0.36, "25 mg" = 0.34, "75 mg" = 0.469, "150 mg" = 0.465,
    "300 mg" = 0.537
  ))
}

# `name` is the entry in src/instance.c, and `shapes` holds each arm's numbers
# for it. `values` are the possible outcomes, if they can be listed.
new_instance <- function(name, args, means, shapes = as.list(means),
                         values = NULL, support = range(values %||% c(0, 1))) {
  new_object(list(
    name = name, args = args, means = means, shapes = unname(shapes),
    values = values, support = support
  ), "gai_instance")
}

check_instance <- function(x, arg = caller_arg(x), call = caller_env()) {
  what <- "an instance, such as `instance_bernoulli(c(0.4, 0.6))`"
  check_object(x, "gai_instance", what, arg, call)
  # Any doubt about pilot data was raised when the instance was made.
  instance <- suppressWarnings(
    rebuild(x, "instance", call),
    classes = "goodarm_warning"
  )
  check_parts(means = all.equal(instance$means, x[["means"]]), .call = call)
  instance
}

check_instances <- function(x, arg = caller_arg(x), call = caller_env()) {
  name_of <- function(instance) instance$name
  check_named_list(x, "gai_instance", check_instance, name_of, arg, call)
}

check_means <- function(means, min, max, arg = "means", call = caller_env()) {
  check_supplied(means, arg, call)
  if (length(means) == 0) {
    fail("argument", "{.arg {arg}} must have at least one arm.", call = call)
  }
  values <- check_numbers(means, arg, call)
  names <- names_or_default(names(means), length(means), arg, call)
  outside <- which(values < min | values > max)
  if (length(outside) > 0) {
    fail("argument", c(
      "{.arg {arg}} must lie between {min} and {max}.",
      x = "Arm {.val {names[outside[1]]}} has {values[outside[1]]}."
    ), call = call)
  }
  stats::setNames(values, names)
}

check_sds <- function(sd, means, call = caller_env()) {
  sd <- check_numbers(sd, "sd", call)
  paired <- length(sd) %in% c(1, length(means))
  check_that(sd, paired, "one number, or one per arm", "sd", call)
}

check_weights <- function(weights, values, call = caller_env()) {
  check_supplied(weights, "weights", call)
  if (is.data.frame(weights)) {
    weights <- as.matrix(weights)
  } else if (is_plain_numeric(weights)) {
    weights <- t(as.double(weights))
  }
  if (!is.matrix(weights) || !is.numeric(weights) || ncol(weights) != values) {
    fail("argument", c(
      "{.arg weights} must be numeric, with a row per arm and a column for
      each of the {values} {.arg values}."
    ), call = call)
  }
  arms <- names_or_default(rownames(weights), nrow(weights), "weights", call)
  totals <- rowSums(weights)
  usable <- is.finite(totals) & totals > 0 & rowSums(weights < 0) == 0
  if (!all(usable)) {
    fail("argument", c(
      "{.arg weights} must be finite, not negative, and not all zero.",
      x = "Look at the row for arm {.val {arms[which.min(usable)]}}."
    ), call = call)
  }
  matrix(as.double(weights), ncol = values, dimnames = list(arms, NULL))
}

#' @export
print.gai_instance <- function(x, ...) {
  instance <- check_instance(x)
  arms <- count_of(length(instance$means), "arm")
  cat("<goodarm instance> ", instance$name, ", ", arms, "\n", sep = "")
  cat_table(format(as.data.frame(x), digits = 4), most = 20)
  invisible(x)
}

#' @export
as.data.frame.gai_instance <- function(x, ...) {
  instance <- check_instance(x)
  means <- instance$means
  new_table(arm = names(means), mean = means, median = instance$args$medians)
}

#' @export
summary.gai_instance <- function(object, ...) {
  as.data.frame(object)
}

# Pilot data -------------------------------------------------------------------

#' @rdname instances
#' @export
instance_empirical <- function(data, arm = "arm", outcome = "outcome", ...,
                               accept = NULL) {
  call <- environment()
  check_no_dots(...)
  check_data(data)
  accept <- check_accept(accept)
  arms <- pull_arms(data, arm, call)
  if (is.factor(arms)) {
    arms <- droplevels(arms)
  }
  # Declaring a factor's levels accepts their spelling as it stands.
  declared <- if (is.factor(arms) && length(arms) > 0) levels(arms)
  arms <- check_arm_column(arms, declared, arm, call)
  pilot <- check_outcomes(
    pull_column(data, outcome), c(-Inf, Inf), outcome, call,
    na_hint = "Remove the rows that have no outcome."
  )
  group <- as_factor(arms$position, arms$arms)
  shapes <- lapply(split(pilot, group), sort)
  suspect_constant_arms(shapes, arms$position, accept)
  sizes <- find_size_column(data, outcome)
  if (!is.null(sizes)) {
    suspect("counts", c(
      "Each row was taken as one outcome, but {.field {sizes}} suggests that it
       stands for many.",
      i = "Give a row per participant, or use {.fn instance_bernoulli} for rates
           and {.fn instance_categorical} for counts of ratings."
    ), "each row is one participant", accept)
  }
  args <- list(data = new_table(arm = group, outcome = pilot))
  means <- vapply(shapes, mean, 0)
  new_instance("empirical", args, means, shapes, unique(pilot))
}

# Resampling makes a certainty of whatever the pilot happened not to vary in.
suspect_constant_arms <- function(shapes, position, accept) {
  constant <- which(!vapply(shapes, varies, NA))
  if (length(constant) == 0) {
    return()
  }
  first <- shapes[[constant[[1]]]]
  suspect("pilot", c(
    "{cli::qty(length(constant))}Arm{?s} {.val {names(constant)}} will be
     simulated with no variance, so plans will need too few participants.",
    x = "In {name_rows(which(position == constant[[1]]))}, the only outcome is
         {describe(first[[1]])}.",
    i = if (length(first) == 1) {
      "Give a row per participant. For one mean per arm, use
       {.fn instance_bernoulli}, {.fn instance_beta} or {.fn instance_normal}."
    } else {
      "After {length(first)} alike, other outcomes could still have a chance of
       {format_percent(1 - 0.05^(1 / length(first)), 2)} (a 95% bound). Try such
       rates in {.fn instance_bernoulli} or {.fn instance_categorical}."
    }
  ), "the outcome really is constant", accept)
}

# Each arm's true standard deviation, or NULL if the instance does not say.
outcome_sds <- function(instance) {
  means <- unname(instance$means)
  spread <- function(values, chances) {
    sqrt(sum(chances * (values - sum(chances * values))^2))
  }
  switch(instance$name,
    bernoulli = sqrt(means * (1 - means)),
    mixture = sqrt(means * (1 - means) - 1 / 12),
    beta = ,
    normal = rep_len(instance$args$sd, length(means)),
    categorical = unname(apply(instance$args$weights, 1, function(weights) {
      spread(instance$values, weights / sum(weights))
    })),
    empirical = vapply(instance$shapes, function(x) spread(x, 1 / length(x)), 0)
  )
}
