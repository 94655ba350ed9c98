# A table of sample sizes over effect sizes and numbers of arms.
# Copy this file, edit the three blocks marked EDIT, and run it.
library(goodarm)

# EDIT: the protocol. See ?gai_design.
design <- gai_design(threshold = 0.3, delta = 0.05, rule = rule_portfolio())

# EDIT: the cases to tabulate, and the arms in each. Here one arm is `effect`
# above the threshold and the others are as far below it.
cases <- expand.grid(effect = c(0.05, 0.1, 0.15, 0.2), arms = c(2, 4, 8))
scenario <- function(effect, arms) {
  instance_bernoulli(design$threshold + c(effect, rep(-effect, arms - 1)))
}

# EDIT: the power and the goal. See ?gai_sample_size.
power <- 0.8
goal <- "all_labels"

scenarios <- Map(scenario, cases$effect, cases$arms)
plans <- gai_sample_size(design, scenarios, power, goal = goal, seed = 1)
figures <- c("n", "lower", "upper", "expected_full_n", "fixed_n", "method")
sizes <- cbind(cases, as.data.frame(plans)[figures])
print(sizes, digits = 3)
write.csv(sizes, "sample-sizes.csv", row.names = FALSE)
