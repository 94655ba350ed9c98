# How long planning takes, on two threads.

portfolio <- gai_design(0.5, rule = rule_portfolio())
plan <- function(...) {
  once(function() gai_sample_size(portfolio, instance_dose_finding(), ...))
}
report(
  "Seconds for a sample size: exact, simulated, first good",
  seconds_per_unit(
    plan(goal = "all_labels", method = "exact"),
    plan(goal = "all_labels", method = "simulate"), plan(goal = "first_good")
  )
)

eight_variants <- function() {
  variants <- goodarm::instance_bernoulli(c(rep(0.03, 6), 0.033, 0.036))
  policies <- list(goodarm::policy_moss(), goodarm::policy_uniform())
  vapply(policies, function(policy) {
    design <- goodarm::gai_design(
      0.03,
      policy = policy, rule = goodarm::rule_portfolio(), batch = 5000
    )
    system.time(goodarm::gai_sample_size(design, variants, seed = 1))[[3]]
  }, 0)
}
now <- pmin(eight_variants(), eight_variants())
report("Seconds for eight variants in batches: MOSS, uniform", now)
report(
  "Their speed against the first release",
  in_first_release(eight_variants) / now
)

# Searches are remembered, so each timing has a slightly different `beta`.
phase_two <- function(cap, ...) {
  gai_design(
    0.2,
    target = 0.4, beta = 0.2 + stats::runif(1) / 1e6, max_per_arm = cap,
    rule = rule_optimal(...), policy = policy_blocks()
  )
}
seconds <- seconds_per_unit(
  once(function() gai_trial(phase_two(100), 4)),
  once(function() gai_budget(phase_two(49), arms = 4))
)
report("Seconds for the optimal rule: a cap of 100, gai_budget()", seconds)
report(
  "The same search with futility not binding",
  seconds_per_unit(
    once(function() gai_trial(phase_two(100, binding = FALSE), 4))
  )
)

suppliers <- function(target, cap, ...) {
  gai_design(
    0.03,
    target = target, direction = "lower", beta = 0.2 + stats::runif(1) / 1e6,
    max_per_arm = cap, rule = rule_optimal(...), policy = policy_blocks()
  )
}
caps <- stats::setNames(110 + 1:500, paste0("arm", 1:500))
report(
  "Seconds for searches: 500 caps, 5 looks at a cap of 50,000",
  seconds_per_unit(
    once(function() gai_trial(phase_two(caps), names(caps))),
    once(function() gai_trial(suppliers(0.0272, 50000, looks = 5), 12))
  )
)
report(
  "Seconds for 12 suppliers' budget: caps near 1,200 and 13,000",
  seconds_per_unit(
    once(function() gai_budget(suppliers(0.015, 2000, cohort = 200), 12)),
    once(function() gai_budget(suppliers(0.025, 20000, looks = 5), 12))
  )
)

daily_totals <- function(rule) {
  design <- gai_design(
    0, 0.025,
    target = 0.002, control = "current", max_per_arm = 2e5, batch = 1e4,
    totals = TRUE, rule = rule, policy = policy_blocks()
  )
  once(function() gai_budget(design, arms = 1, baseline = 0.04))
}
report(
  "Seconds for a budget from daily totals: deadline, portfolio",
  seconds_per_unit(
    daily_totals(rule_deadline()), daily_totals(rule_portfolio())
  )
)

operating <- function(design, instance) {
  once(function() gai_operating(design(), instance, runs = 4000, seed = 1))
}
pressure <- function() {
  gai_design(
    0,
    target = -6, control = "placebo", direction = "lower", range = c(-Inf, Inf),
    sd = 12, max_per_arm = 80, rule = rule_deadline(), policy = policy_blocks()
  )
}
website <- function() {
  gai_design(
    0,
    control = "current", rule = rule_portfolio(), policy = policy_uniform(),
    batch = 5000, max_n = 140000
  )
}
rates <- c(current = 0.03, stats::setNames(rep(0.03, 8), LETTERS[1:8]))
seconds <- seconds_per_unit(
  operating(function() phase_two(49), list(
    instance_bernoulli(rep(0.2, 4)), instance_bernoulli(c(0.2, 0.2, 0.4, 0.4))
  )),
  operating(
    pressure, instance_normal(c(placebo = -3, low = -5, high = -10), 12)
  ),
  operating(website, instance_bernoulli(rates))
)
report("Seconds for gai_operating(): phase II, doses, website", seconds)

# Each in a new process, so that the time to load rpact counts.
controlled_budget <- function(website) {
  library(goodarm)
  design <- if (website) {
    gai_design(
      0, 0.025,
      target = 0.002, baseline = 0.04, control = "current", max_per_arm = 1e5,
      rule = rule_optimal(looks = 28),
      policy = policy_blocks(ratio = c(current = 9))
    )
  } else {
    gai_design(
      0, 0.025,
      target = 5, control = "placebo", range = c(-Inf, Inf), sd = 10,
      max_per_arm = 72, covariates = "baseline", correlation = 0.6,
      strata = "site", lost = "drop", dropout = 0.1,
      rule = rule_optimal(looks = 4, binding = FALSE), policy = policy_blocks()
    )
  }
  arms <- if (website) 1 else 3
  time <- system.time(budget <- gai_budget(design, arms, seed = 1))
  c(time[["elapsed"]], budget$total[[1]] / budget$total[-1])
}
for (website in c(FALSE, TRUE)) {
  report(
    paste(
      if (website) "Website" else "Dose",
      "budget: seconds; its cap over z-test's, rpact's"
    ),
    callr::r(controlled_budget, list(website))
  )
}

sizing <- function() {
  library(goodarm)
  system.time(gai_group_sequential(
    outcome_continuous(sd = 10), threshold = 0, target = -5, arms = 3,
    control = "placebo", looks = 4, extend = 1.5, sites = 8, dropout = 0.1,
    covariates = "baseline", correlation = 0.6, accrual = 12, follow_up = 1
  ))[["elapsed"]]
}
report("Seconds to size three doses at eight sites", callr::r(sizing))

survival_budget <- function() {
  library(goodarm)
  design <- gai_group_sequential(
    outcome_survival(median = 9), threshold = 1, target = 2 / 3,
    control = "standard", accrual = 20, follow_up = 12
  )
  time <- system.time(budget <- gai_budget(design, seed = 1))
  sizes <- as.matrix(budget[c("events", "total", "duration")])
  c(time[["elapsed"]], sizes[2, ] / sizes[4, ])
}
report(
  "Survival budget: seconds; events, n, months over rpact's",
  callr::r(survival_budget)
)

# The top of the page and the first tab, which come together. Each is in a new
# process, as the first answer of a session is.
planner_answer <- function(form) {
  loadNamespace("shiny")
  planner <- asNamespace("goodarm")
  system.time({
    plan <- planner$form_plan(form)
    planner$headline_view(plan, planner$plan_headline(plan), NULL)
    planner$budget_view(plan)
  })[c("user.self", "elapsed")]
}
forms <- asNamespace("goodarm")$example_forms()
forms[["Three doses at eight sites"]] <- utils::modifyList(
  forms[["Blood pressure trial"]], list(arms = "3", sites = "8")
)
for (name in names(forms)) {
  report(
    paste("Planner's seconds, processor and clock:", name),
    callr::r(planner_answer, list(forms[[name]]))
  )
}
