# Designs that use only what the first release had. fixtures/released-seeds.rds
# holds that release's results for them, and must never be made again.

released_results <- function() {
  options <- list(
    list(), list(batch = 10), list(batch = 5, delay = 8), list(batch = 400),
    list(error = "fdr"), list(min_prob = 0.05), list(restart = TRUE),
    list(margin = 0.1, n_good = 1), list(direction = "lower", delay = 3)
  )
  policies <- list(
    policy_moss(), policy_hdoc(), policy_uniform(), policy_thompson()
  )
  rules <- list(rule_plugin(), rule_portfolio())
  grid <- expand.grid(
    option = seq_along(options), policy = seq_along(policies),
    rule = seq_along(rules)
  )
  designs <- Map(function(option, policy, rule) {
    do.call(gai_design, c(
      list(
        0.5, policy = policies[[policy]], rule = rules[[rule]], max_n = 3000
      ),
      options[[option]]
    ))
  }, grid$option, grid$policy, grid$rule)
  arms <- instance_mixture(c(0.3, 0.4, 0.4, 0.5, 0.62, 0.7))
  labels <- gai_labels(gai_simulate(designs, arms, runs = 2, seed = 1))
  labels[c("design", "label", "time", "n", "mean")]
}
