phase_two <- function(..., max_per_arm = 49, rule = rule_optimal(),
                      policy = policy_blocks()) {
  gai_design(
    0.2, ...,
    target = 0.4, max_per_arm = max_per_arm, rule = rule, policy = policy
  )
}

blood_pressure <- function(..., max_per_arm = 80, policy = policy_blocks()) {
  gai_design(
    0, ...,
    target = -6, control = "placebo", direction = "lower", range = c(-Inf, Inf),
    sd = 12, max_per_arm = max_per_arm, rule = rule_deadline(), policy = policy
  )
}

six_baskets <- function(...) {
  historical <- c(
    lung = 0.05, colon = 0.05, skin = 0.15, breast = 0.15,
    liver = 0.3, bone = 0.3
  )
  gai_design(
    historical, ...,
    target = historical + 0.25, rule = rule_optimal(),
    max_per_arm = stats::setNames(c(24, 28, 36, 36, 48, 48), names(historical))
  )
}

alike_arms <- function(mean, count = 4) {
  instance_bernoulli(rep(mean, count))
}

# What is printed, on one line.
printed <- function(x) {
  gsub(" +", " ", paste(utils::capture.output(print(x)), collapse = " "))
}
