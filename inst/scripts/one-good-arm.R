# The benchmark of Li and Cheung (ICML 2025): name one arm whose mean is above
# 0.5, or say that there is none. Outcomes are normal with an SD of 1.
library(goodarm)

# A row for each of the 48 settings, with the published means and the `best`.
settings <- read.csv(
  system.file("extdata", "li-cheung-2025.csv", package = "goodarm"),
  comment.char = "#"
)
settings$best <- apply(settings[3:9], 1, min, na.rm = TRUE)

# An instance for each of these settings. Theirs have a gap of 0.15.
benchmark_instances <- function(settings, gap = 0.15) {
  instances <- Map(function(instance, arms) {
    first <- function(count) seq_len(arms) <= count
    excess <- switch(instance,
      all_good = first(arms), half_good = first(arms / 2),
      quarter_good = first(arms / 4), one_good = first(1),
      linear = seq(-1, 1, length.out = arms), none_good = -5 / 3 * first(arms)
    )
    instance_normal(0.5 + gap * excess, sd = 1)
  }, settings$instance, settings$arms)
  stats::setNames(instances, paste(settings$instance, settings$arms))
}

# Half of the error is for naming a wrong arm, and half for a wrong "none".
any_good_arm <- function(error = 0.001, policy = policy_gittins(),
                         rule = rule_portfolio()) {
  gai_design(
    threshold = 0.5, delta = error / 2, target = 0.5, beta = error / 2,
    n_good = 1, outcome = outcome_continuous(sd = 1, known = TRUE),
    policy = policy, rule = rule
  )
}

# With the rule of Kano et al. (2019), as HDoC and LUCB-G have it.
baseline <- function(policy, error = 0.001, rule = rule_hoeffding()) {
  gai_design(
    threshold = 0.5, delta = error, n_good = 1, policy = policy, rule = rule,
    outcome = outcome_continuous(sd = 1, known = TRUE)
  )
}

# A row for each instance, and a column for each design. Every run counts.
mean_samples <- function(sims) {
  runs <- as.data.frame(sims)
  in_order <- lapply(runs[c("instance", "design")], \(x) factor(x, unique(x)))
  tapply(runs$n, in_order, mean)
}
