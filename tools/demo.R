# Installs goodarm and what it needs, runs the paper's case study, and plans two
# trials.
source("tools/setup.R")
install_missing("Imports")

# Only Simon's designs need clinfun, so the demo can do without it.
clinfun <- declared("Suggests")["clinfun"]
if (length(still_missing(clinfun)) > 0) {
  try(cran_install("clinfun"))
}

install_goodarm()
library(goodarm)

cli::cli_h1("The paper's case study: which doses beat 50%?")
designs <- gai_methods(threshold = 0.5)
designs$portfolio <- gai_design(threshold = 0.5, rule = rule_portfolio())
study <- list("dose finding" = instance_dose_finding())
sims <- gai_simulate(designs, study, runs = 1000, seed = 1)
print(sims)
ggplot2::ggsave("dose-finding.png", autoplot(sims), width = 8, height = 3.5)
cat("The plot is in dose-finding.png.\n")

cli::cli_h1("A phase II trial: which of four doses beat a historical 20%?")
design <- gai_design(
  threshold = 0.2, target = 0.4, max_per_arm = 49,
  rule = rule_optimal(), policy = policy_blocks()
)
print(gai_budget(design, arms = 4, max_per_arm = c(49, 63)))

cli::cli_h1("Which of three doses lower blood pressure more than placebo?")
design <- gai_design(
  threshold = 0, target = -5, delta = 0.025, control = "placebo",
  direction = "lower", range = c(-Inf, Inf), sd = 10, max_per_arm = 72,
  covariates = "baseline", correlation = 0.6, lost = "drop", dropout = 0.1,
  rule = rule_optimal(looks = 4, binding = FALSE), policy = policy_blocks(2:4)
)
print(gai_budget(design, arms = 3, max_per_arm = 72, seed = 1))
