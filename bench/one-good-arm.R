# The benchmark of Li and Cheung: its samples and its time, our baselines beside
# theirs, and other errors and gaps. vignettes/research.Rmd holds the figures.
source(system.file("scripts", "one-good-arm.R", package = "goodarm"))

instances <- benchmark_instances(settings)
run_all <- function(design, instances, runs) {
  gai_simulate(design, instances, runs, seed = 1)
}
report_ratios <- function(what, ratios) {
  report(
    paste0(what, ": least, geometric mean, most"),
    c(min(ratios), exp(mean(log(ratios))), max(ratios))
  )
}

report(
  "Seconds for 200 runs a setting: one thread, two",
  seconds_per_unit(
    once(\() gai_simulate(any_good_arm(), instances, seed = 1, threads = 1)),
    once(\() gai_simulate(any_good_arm(), instances, seed = 1, threads = 2))
  )
)
shares <- mean_samples(run_all(any_good_arm(), instances, 2000)) / settings$best
report_ratios("Share of the best published", shares)
print(round(tapply(shares, settings[c("arms", "instance")], c), 2))
sixth <- run_all(any_good_arm(policy = policy_gittins(1 / 6)), instances, 200)
report_ratios("With a spread of a sixth", mean_samples(sixth) / settings$best)

baselines <- list(
  hdoc = baseline(policy_hdoc()), lucb_g = baseline(policy_lucb_g(0.001))
)
ours <- mean_samples(run_all(baselines, instances, 200))
for (name in names(baselines)) {
  report_ratios(paste(name, "over theirs"), ours[, name] / settings[[name]])
  # Our standard error is theirs at a fifth of the runs.
  errors <- (ours[, name] - settings[[name]]) /
    (sqrt(1 + 5) * settings[[paste0(name, "_se")]])
  report("  in standard errors: SD, largest", c(sd(errors), max(abs(errors))))
}

# APGAI's own rule rests on the total of all arms' samples. With no good arm
# that is about `arms` times each one's.
apgai_rule <- function(arms, log_bar = log(arms / 0.001)) {
  rule_custom(function(x, threshold, side) {
    n <- seq_along(x)
    z <- cumsum(x - threshold) / sqrt(n) * if (side == "good") 1 else -1
    level <- 2 * log_bar + 4 * log(4 + log(arms * n)) + 0.5
    log_bar + (pmax(z, 0)^2 - level - log(level)) / 2
  })
}
none <- which(settings$instance == "none_good" & !is.na(settings$apgai))
over_theirs <- vapply(none, function(row) {
  rules <- list(rule_hoeffding(), apgai_rule(settings$arms[[row]]))
  designs <- lapply(rules, \(rule) baseline(policy_apgai(), rule = rule))
  mean_samples(run_all(designs, instances[row], 100)) / settings$apgai[[row]]
}, numeric(2))
report("apgai over theirs, with no good arm", over_theirs[1, ])
report("  with its own rule", over_theirs[2, ])

# HDoC stands in for the published algorithms, which were not run there.
few <- settings[settings$arms %in% c(10, 50), ]
for (error in c(0.05, 0.001, 1e-8)) {
  for (gap in c(0.05, 0.15, 0.5, 1.5)) {
    designs <- list(any_good_arm(error), baseline(policy_hdoc(), error))
    scaled <- benchmark_instances(few, gap)
    n <- mean_samples(run_all(designs, scaled, ceiling(1000 * gap)))
    what <- sprintf("Error %g, gap %g, over HDoC", error, gap)
    report_ratios(what, n[, 1] / n[, 2])
  }
}

# The problems of Cho et al. A binary outcome is sub-Gaussian at a half.
to_first_good <- function(...) gai_design(0.5, n_good = 1, ...)
n <- mean_samples(run_all(
  list(
    paper = to_first_good(),
    binary = to_first_good(policy = policy_gittins(), rule = rule_portfolio()),
    known = to_first_good(
      policy = policy_gittins(), rule = rule_portfolio(),
      outcome = outcome_continuous(sd = 0.5, known = TRUE)
    )
  ),
  c(lapply(c(4, 10, 20), instance_synthetic), list(instance_dose_finding())),
  4000
))
report("Cho et al.'s four problems, over their method", n[, 3] / n[, 1])
report("  over the same design for binary outcomes", n[, 3] / n[, 2])
