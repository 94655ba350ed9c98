# Designs under the optimal rule against a control, "c".

relabel_design <- function(cap, looks, ..., sd = 1, target = sd / 2,
                           threshold = 0, delta = 0.025, binding = TRUE,
                           policy = policy_blocks(2), rule = list()) {
  gai_design(
    threshold, delta, ...,
    target = target, control = "c", max_per_arm = cap, sd = sd,
    range = if (is.null(sd)) c(0, 1) else c(-Inf, Inf), policy = policy,
    rule = rlang::exec(rule_optimal, looks = looks, binding = binding, !!!rule)
  )
}

rate_design <- function(cap, looks, ..., target = 0.2) {
  relabel_design(cap, looks, ..., sd = NULL, target = target)
}

# The engine's own record of each look, with no more than its names made plain.
look_table <- function(trial) {
  spec <- specify_trial(trial)
  looks <- list2DF(replay(trial)$looks)
  looks$difference <-
    as_difference(looks$effect, spec$arms$threshold[looks$arm], spec)
  looks$arm <- trial$arms[looks$arm]
  looks$label <- as_label(looks$label)
  looks$last <- looks$last == 1
  looks[setdiff(names(looks), c("row", "effect"))]
}

# Every distinct order of these places.
block_orders <- function(places) {
  if (length(places) == 1) {
    return(list(places))
  }
  unlist(recursive = FALSE, lapply(unique(places), function(first) {
    rest <- block_orders(places[-match(first, places)])
    lapply(rest, function(order) c(first, order))
  }))
}

# Each arm's chance of good, over every assignment that the design's blocks
# could make. `outcomes` has a row for each participant in turn, and a column
# for what each arm, by name, would give them. The engine says which arms are
# still open.
enumerate_good <- function(design, outcomes, covariate = NULL) {
  arms <- colnames(outcomes)
  trial <- new_trial(design, arms, seed = 1)
  spec <- specify_trial(trial)
  spec$covariate_columns <- length(design$covariates)
  engine <- engine_design(spec)
  empty <- c(engine_log(trial, engine), list(
    assign = 0, given = integer(), given_strata = integer(), trace = FALSE
  ))
  places <- spec$arms$weight * design$policy$args$repeats
  go_on <- function(arm, period) {
    rows <- seq_along(arm)
    job <- empty
    job$rows <- length(arm)
    job$covariates <- as.double(covariate[rows])
    job$pages <- list(list(
      arm = arm, outcome = as.double(outcomes[cbind(rows, arm)]),
      recorded_at = rows, period = period
    ))
    state <- .Call(C_replay, engine, job)
    label <- as_label(state$arms$label)
    if (!is.na(state$finished_at)) {
      return(label %in% "good")
    }
    block <- rep(seq_along(arms), places * (label %in% c("undecided", NA)))
    after <- c(period, rep(max(period, 0L) + 1L, length(block)))
    rowMeans(vapply(block_orders(block), function(order) {
      as.double(go_on(c(arm, order), after))
    }, numeric(length(arms))))
  }
  stats::setNames(go_on(integer(), integer()), arms)[!spec$arms$control]
}

# The same outcomes under every arm.
no_effect <- function(outcomes, arms = c("c", "a")) {
  matrix(outcomes, length(outcomes), length(arms), dimnames = list(NULL, arms))
}

# Any kind of design, on outcomes that it may have guessed badly. Some are
# closed early, and some are still running.
random_looks_trial <- function(seed) {
  way <- one_of(1, -1)
  rates <- one_of(TRUE, FALSE)
  covariates <- one_of(NULL, NULL, "x")
  has_worst <- rates && is.null(covariates)
  dropout <- one_of(0, 0, 0.1)
  threshold <- if (rates) 0 else way * one_of(0, 0, -0.3)
  design <- relabel_design(
    one_of(12, 40, 120), one_of(1, 2, 4, 10),
    sd = if (!rates) 1, threshold = threshold, delta = one_of(0.01, 0.05, 0.2),
    target = threshold + way * if (rates) 0.25 else 0.6,
    binding = one_of(TRUE, FALSE),
    direction = if (way > 0) "higher" else "lower", covariates = covariates,
    correlation = 0.5 * length(covariates), dropout = dropout,
    lost = one_of("drop", if (has_worst) "worst_case" else "drop"),
    policy = policy_blocks(1:2, ratio = c(c = one_of(1, 2))),
    rule = one_of(
      list(), list(), list(stops = one_of("futility", "efficacy")),
      list(extend = 2, scale = "observed")
    )
  )
  gains <- way * c(c = 0, a = stats::runif(1, -0.05, 0.4), b = 0.25)
  world <- if (rates) {
    instance_bernoulli(0.5 - way * one_of(0, 0.44) + gains)
  } else {
    spread <- one_of(0.6, 1, 1.5)
    noise <- sample(noises, 1)[[1]]
    shifted_noise(2.5 * gains, function(n) spread * noise(n))
  }
  trial <- suppressWarnings(gai_run(design, world, seed = seed))
  if (one_of(TRUE, FALSE)) {
    return(trial)
  }
  log <- gai_log(trial)
  rows <- which(log$period <= sample(max(log$period), 1))
  log <- lapply(whole_log(trial), `[`, rows)
  changes <- if (one_of(TRUE, FALSE)) closing(length(rows)) else new_changes()
  new_trial(design, trial$arms, seed, log, changes, imported = length(rows))
}
