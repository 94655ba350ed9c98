# Replaying, stepping, saving and loading long trials.

set.seed(1)
endless <- gai_design(0.5, 1e-12, rule = rule_portfolio())
data <- data.frame(
  id = sprintf("P%07d", 1:1e6), arm = sample(letters[1:4], 1e6, TRUE),
  outcome = runif(1e6)
)
take_steps <- function(trial, ids) {
  function() {
    for (id in ids) {
      trial <- gai_record(gai_assign(trial, id = id), id, runif(1))
    }
    length(ids)
  }
}
numbered <- gai_analyze(endless, data[1:1e5, c("arm", "outcome")], seed = 2)
named <- gai_analyze(endless, data[1:1e5, ], seed = 2)
seconds <- seconds_per_unit(
  replay = once(function() gai_labels(gai_analyze(endless, data))),
  numbered = take_steps(numbered, 1e5 + 1:200),
  named = take_steps(named, paste0("Q", 1:200))
)
report("Seconds to replay a million rows", seconds[["replay"]])
report(
  "Milliseconds per step at 100,000 rows: numbered, text ids",
  1000 * seconds[c("numbered", "named")]
)

# The arms are at the threshold, so that none is labelled.
screen <- gai_design(
  0.8, 1e-9, rule = rule_portfolio(), policy = policy_gittins()
)
passes <- function(arm) runif(1) < 0.8
seconds <- seconds_per_unit(
  driven = function() {
    path <- withr::local_tempfile()
    gai_drive(gai_trial(screen, 200), passes, path = path, max_n = 1e5)
    1e5
  },
  by_hand = take_steps(gai_assign(gai_trial(screen, 200), 200), 200 + 1:20)
)
report("Milliseconds per step at 200 arms: driven, by hand", 1000 * seconds)

saving <- function(rows) {
  trial <- gai_analyze(endless, data[seq_len(rows), ])
  path <- withr::local_tempfile()
  seconds_per_unit(
    save = once(function() {
      unlink(path)
      gai_save(trial, path)
    }),
    load = once(function() gai_load(path)),
    save_over = once(function() gai_save(trial, path))
  )
}
million <- saving(1e6)
report("Seconds for a million rows: save, load, save over", million)
report("The same against 100,000 rows", million / saving(1e5))

in_periods <- function(rows, periods, draw) {
  design <- gai_design(0, 1e-12, control = "a", rule = rule_portfolio())
  data <- data.frame(
    day = sort(rep_len(seq_len(periods), rows)), arm = data$arm[seq_len(rows)],
    outcome = draw(rows)
  )
  once(function() gai_labels(gai_analyze(design, data, period = "day")))
}
report(
  "Seconds for a million binary rows in 30 periods",
  seconds_per_unit(in_periods(1e6, 30, function(n) rbinom(n, 1, 0.03)))
)
report(
  "Continuous: 100,000 in 30 periods; a million in 30, in 1",
  seconds_per_unit(
    in_periods(1e5, 30, runif), in_periods(1e6, 30, runif),
    in_periods(1e6, 1, runif)
  )
)

# In a new process, so that the memory is this analysis's alone.
relabel_million <- function(periods, rates = FALSE, covariates = NULL) {
  library(goodarm)
  set.seed(1)
  first <- sample(c(TRUE, FALSE), 5e5, replace = TRUE)
  new <- c(rbind(first, !first))
  data <- data.frame(
    period = rep(seq_len(periods), each = 1e6 / periods),
    arm = ifelse(new, "a", "c"), x = rnorm(1e6)
  )
  if (rates) {
    data$outcome <- rbinom(1e6, 1, 0.04 + 6e-4 * new)
    endpoint <- list(target = 0.0012, baseline = 0.04)
  } else {
    data$outcome <- rnorm(1e6, 0.003 * new)
    endpoint <- list(target = 0.006, sd = 1, range = c(-Inf, Inf))
  }
  design <- do.call(gai_design, c(endpoint, list(
    threshold = 0, control = "c", max_per_arm = 5e5, covariates = covariates,
    policy = policy_blocks(), rule = rule_optimal(looks = 25, binding = FALSE)
  )))
  time <- system.time(gai_labels(gai_analyze(design, data, period = "period")))
  c(seconds = time[["elapsed"]], megabytes = sum(gc()[, 6]))
}
cases <- list(
  list(25, rates = TRUE), list(25), list(25, covariates = "x"), list(250000)
)
costs <- vapply(cases, callr::r, numeric(2), func = relabel_million)
report("Optimal, a million: rates, SDs, covariate, in fours", costs[1, ])
report("The most megabytes that R held for each", costs[2, ])

# The part of summary() that finds each arm's estimate, interval and p-value.
finding_result <- function(design, instance,
                           trial = gai_run(design, instance, seed = 1)) {
  spec <- goodarm:::specify_trial(trial)
  state <- goodarm:::replay(trial)
  once(function() {
    # Else a second timing would find the looks already run again.
    trial$run <<- trial$run + 1
    spec$rule$result(trial, spec, state)
  })
}
report(
  "Seconds for a result: phase II, 50 arms, paper, portfolio",
  seconds_per_unit(
    finding_result(
      gai_design(0.2, target = 0.4, max_per_arm = 49, rule = rule_optimal()),
      instance_bernoulli(c(0.2, 0.3, 0.3, 0.4))
    ),
    finding_result(
      gai_design(
        0.5,
        n_good = 1, rule = rule_portfolio(), policy = policy_gittins()
      ),
      instance_bernoulli(c(0.65, rep(0.45, 49)))
    ),
    finding_result(gai_design(0.5), instance_dose_finding()),
    finding_result(
      gai_design(0.5, rule = rule_portfolio()), instance_dose_finding()
    )
  )
)
doses <- gai_design(
  0, 0.025, target = 5, control = "c", range = c(-Inf, Inf), sd = 10,
  max_per_arm = 72, covariates = "x", correlation = 0.6, lost = "drop",
  dropout = 0.1, rule = rule_optimal(looks = 4, binding = FALSE),
  policy = policy_blocks(2:4)
)
pages <- gai_design(
  0, target = 0.004, control = "c", baseline = 0.04, max_per_arm = 28000,
  rule = rule_optimal(looks = 14), policy = policy_blocks(ratio = c(c = 9))
)
days <- data.frame(
  day = rep(1:14, each = 2), arm = c("c", "a"), successes = c(720, 85),
  n = c(18000, 2000)
)
report(
  "The same against a control: three doses, a website",
  seconds_per_unit(
    finding_result(doses, instance_normal(c(c = 0, a = 0, b = 2, d = 5), 10)),
    finding_result(trial = gai_analyze(pages, days, period = "day"))
  )
)

# With no effect and no stop for futility, all five looks are made. Each timing
# has new data, since an analysis is remembered.
progression <- gai_design(
  1, 0.025,
  target = 0.975, direction = "lower", control = "standard", strata = "site",
  outcome = outcome_survival(median = 9, events = 60000),
  rule = rule_optimal(looks = 5, stops = "efficacy")
)
patients <- data.frame(
  arm = c("standard", "new"), entry = sort(stats::runif(1e5, 0, 24)),
  died = stats::rbinom(1e5, 1, 0.7), site = sample(letters, 1e5, replace = TRUE)
)
seconds <- seconds_per_unit(once(function() {
  patients$months <- stats::rexp(1e5, log(2) / 9)
  summary(gai_analyze(
    progression, patients, outcome = c("months", "died"), entry = "entry"
  ))
}))
report("Seconds to analyse 100,000 times to event at five looks", seconds)
