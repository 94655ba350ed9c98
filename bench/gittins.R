# The Gittins policy beside MOSS, both with the portfolio rule.

with_policy <- function(policy, threshold = 0.5, ...) {
  gai_design(
    threshold, policy = policy, rule = rule_portfolio(), max_n = 1e9, ...
  )
}
samples <- function(instance, threshold = 0.5) {
  to_first_good <- function(policy) {
    simulator(with_policy(policy, threshold, n_good = 1), instance, 4000)()
  }
  to_first_good(policy_gittins()) / to_first_good(policy_moss())
}
ratios <- vapply(FUN = samples, FUN.VALUE = 0, c(
  lapply(c(4, 10, 20), instance_synthetic), list(instance_dose_finding()),
  lapply(list(
    rep(c(0.6, 0.4), each = 10), c(60:55, 50, 48) / 100, 1:8 / 10,
    c(0.65, rep(0.45, 49))
  ), instance_bernoulli)
))
report("Samples to a good arm against MOSS, in eight problems", ratios)
report("Their geometric mean", exp(mean(log(ratios))))
report(
  "The same for mixtures with 4, 10 and 20 arms",
  vapply(c(4, 10, 20), \(arms) samples(instance_synthetic(arms, "mixture")), 0)
)
report(
  "The same for five arms from 2% to 5%, at a threshold of 3%",
  samples(instance_bernoulli(c(0.02, 0.025, 0.028, 0.04, 0.05)), 0.03)
)

cost <- function(arms, runs, ...) {
  each <- function(policy) {
    simulator(with_policy(policy, ...), instance_synthetic(arms), runs)
  }
  seconds <- seconds_per_unit(each(policy_gittins()), each(policy_moss()))
  seconds[[1]] / seconds[[2]]
}
report(
  "Cost of an assignment against MOSS: 10, 100, 10,000 arms",
  c(cost(10, 2000), cost(100, 200), cost(1e4, 2))
)
report(
  "The same, up to the first good arm",
  mapply(cost, c(10, 100, 1e4), c(2e4, 5e3, 20), n_good = 1)
)
one_short_run <- function(...) {
  once(simulator(with_policy(policy_gittins(), ...), instance_bernoulli(1), 1))
}
report(
  "Seconds for its table: usually, with a delta of 1e-300",
  seconds_per_unit(one_short_run(), one_short_run(delta = 1e-300))
)
