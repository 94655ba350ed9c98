# Installs goodarm and what it needs, runs the paper's case study, and designs a
# phase II trial.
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

cli::cli_h1("That trial with a cap of 49, if two of the doses work")
print(gai_operating(design, instance_bernoulli(c(0.2, 0.2, 0.4, 0.4))))
