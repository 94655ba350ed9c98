# Installs goodarm and what it needs, and runs the README's studies.
source("tools/setup.R")
install_missing("Imports")

# Only Simon's designs need clinfun, so the demo can do without it.
clinfun <- declared("Suggests")["clinfun"]
if (length(still_missing(clinfun)) > 0) {
  try(cran_install("clinfun"))
}

install_goodarm()
library(goodarm)

cli::cli_h1("Find an arm that works over half of the time")
design <- gai_design(
  threshold = 0.5, n_good = 1,
  rule = rule_portfolio(), policy = policy_gittins()
)
arms <- instance_bernoulli(c(a = 0.3, b = 0.45, c = 0.7, d = 0.4))
print(gai_run(design, arms, seed = 1))

cli::cli_h1("The paper's case study: which doses beat 50%?")
designs <- gai_methods(threshold = 0.5)
designs$portfolio <- gai_design(threshold = 0.5, rule = rule_portfolio())
study <- list("dose finding" = instance_dose_finding())
sims <- gai_simulate(designs, study, runs = 1000, seed = 1)
print(sims)
ggplot2::ggsave("dose-finding.png", autoplot(sims), width = 8, height = 3.5)
cat("The plot is in dose-finding.png.\n")

cli::cli_h1("Samples needed, as a share of the best of seven published methods")
source(system.file("scripts", "one-good-arm.R", package = "goodarm"))
sims <- gai_simulate(any_good_arm(), benchmark_instances(settings), seed = 1)
shares <- mean_samples(sims) / settings$best
print(round(tapply(shares, settings[c("arms", "instance")], c), 2))

cli::cli_h1("Which of three doses lower blood pressure more than placebo?")
design <- gai_group_sequential(
  outcome_continuous(sd = 10), threshold = 0, target = -5,
  arms = 3, control = "placebo", looks = 4, dropout = 0.1, accrual = 12
)
print(gai_budget(design, seed = 1))

cli::cli_h1("A phase II trial: which of four doses beat a historical 20%?")
design <- gai_design(
  threshold = 0.2, target = 0.4, max_per_arm = 49,
  rule = rule_optimal(), policy = policy_blocks()
)
print(gai_budget(design, arms = 4, max_per_arm = c(49, 63)))
