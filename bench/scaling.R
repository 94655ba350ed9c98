# How the cost grows with threads, runs and arms.
source("bench/plain.R")

paper <- gai_design(0.5)
ten_arms <- instance_synthetic(10)
cost <- seconds_per_unit(
  base = simulator(paper, ten_arms, 2000),
  plain_r = function() sum(replicate(10, plain_r_run(ten_arms$means))),
  two_threads = simulator(paper, ten_arms, 2000, threads = 2),
  more_runs = simulator(paper, ten_arms, 20000),
  many_arms = simulator(paper, instance_synthetic(1000), 10),
  thompson = simulator(
    gai_design(0.5, policy = policy_thompson()), ten_arms, 100
  )
)
cost <- cost / cost[["base"]]
report("Speed against plain R, 10 arms", cost[["plain_r"]])
report("Speed of two threads against one", 1 / cost[["two_threads"]])
report("Time for ten times the runs", 10 * cost[["more_runs"]])
report("Cost of a pull at 1,000 arms against 10", cost[["many_arms"]])
report("Cost of a pull with Thompson sampling against MOSS", cost[["thompson"]])
