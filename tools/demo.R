# Installs goodarm and what it needs, and runs the paper's case study.
source("tools/setup.R")
install_missing("Imports")
install_goodarm()

library(goodarm)
designs <- gai_methods(threshold = 0.5)
designs$portfolio <- gai_design(threshold = 0.5, rule = rule_portfolio())
study <- list("dose finding" = instance_dose_finding())
sims <- gai_simulate(designs, study, runs = 1000, seed = 1)
print(sims)
ggplot2::ggsave("dose-finding.png", autoplot(sims), width = 8, height = 3.5)
cat("The plot is in dose-finding.png.\n")
