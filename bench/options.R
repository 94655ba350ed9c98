# What each design option costs per assignment, under the portfolio rule.

costs <- sapply(c("10 arms" = 10, "100 arms" = 100), function(arms) {
  study <- instance_synthetic(arms)
  with_control <- instance_bernoulli(c(control = 0.5, study$means))
  option <- function(...) {
    design <- gai_design(0.5, rule = rule_portfolio(), ...)
    simulator(design, study, 10000 / arms)
  }
  controlled <- function(...) {
    design <- gai_design(0, rule = rule_portfolio(), control = "control", ...)
    simulator(design, with_control, 2000 / arms)
  }
  1e9 * seconds_per_unit(
    "none" = option(),
    "batch = 10" = option(batch = 10),
    "batch = 1000" = option(batch = 1000),
    "delay = 8" = option(delay = 8),
    "batch = 5, delay = 8" = option(batch = 5, delay = 8),
    "FDR" = option(error = "fdr"),
    "min_prob" = option(min_prob = 0.5 / arms),
    "caps" = option(max_per_arm = 2000),
    "blocks" = option(policy = policy_blocks()),
    "control" = controlled(),
    "control, uniform" = controlled(policy = policy_uniform()),
    "control, blocks" = controlled(policy = policy_blocks())
  )
})
report("Nanoseconds per assignment with no option: 10, 100 arms", costs[1, ])
cat("Cost of an assignment with each option, against none\n")
print(round(sweep(costs, 2, costs[1, ], "/")[-1, ], 2))
