# Power curves for one design over several scenarios.
# Copy this file, edit the three blocks marked EDIT, and run it.
library(goodarm)

# EDIT: the protocol. See ?gai_design.
design <- gai_design(threshold = 0.3, delta = 0.05, rule = rule_portfolio())

# EDIT: what the arms' response rates might be. See ?instances.
scenarios <- list(
  hopeful = instance_bernoulli(c(low = 0.2, mid = 0.4, high = 0.5)),
  expected = instance_bernoulli(c(low = 0.2, mid = 0.3, high = 0.45)),
  cautious = instance_bernoulli(c(low = 0.25, mid = 0.3, high = 0.4))
)

# EDIT: the total sample sizes to consider, and the goal. See ?gai_power.
sample_sizes <- seq(50, 800, by = 50)
goal <- "first_good"

curves <- gai_power(design, scenarios, sample_sizes, goal = goal, seed = 1)
print(curves)
ggplot2::ggsave("power-curve.png", autoplot(curves), width = 7, height = 4)
