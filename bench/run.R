# Times this checkout beside a plain C loop and a plain R loop, in one run.
# vignettes/performance.Rmd holds the figures. It takes about three minutes.
source("tools/setup.R")
source("bench/plain.R")
source("tests/testthat/helper-reference.R")
install_missing(c("Imports", "Suggests"))
use_checkout()
library(goodarm)

# The best of three timings of each function, taken in turn so that a busy spell
# on the machine falls on them all. Each returns the amount of work that it did.
seconds_per_unit <- function(...) {
  tasks <- list(...)
  times <- replicate(3, vapply(tasks, function(task) {
    start <- Sys.time()
    units <- task()
    as.double(Sys.time() - start, units = "secs") / units
  }, 0))
  apply(matrix(times, length(tasks), dimnames = list(names(tasks))), 1, min)
}

simulator <- function(design, instance, runs, threads = 1) {
  function() {
    sims <- gai_simulate(design, instance, runs, seed = 1, threads = threads)
    glance(sims)$pulls
  }
}

once <- function(task) {
  function() {
    task()
    1
  }
}

report <- function(what, value) {
  cat(sprintf("%-60s %s\n", what, paste(signif(value, 3), collapse = "  ")))
}

# The paper's main table, and the portfolio rule on its settings ---------------

invisible(file.copy("bench/plain.c", tempdir()))
withr::with_dir(tempdir(), {
  system2(file.path(R.home("bin"), "R"), "CMD SHLIB plain.c", stdout = FALSE)
  dyn.load(paste0("plain", .Platform$dynlib.ext))
})

rows <- published_results[published_results$table == "main", 2:6]
rows <- rbind(
  rows, transform(rows[rows$rule == "plugin", ], rule = "portfolio")
)
bets <- reference_bets(0.5)
timings <- t(sapply(split(rows, seq_len(nrow(rows))), function(row) {
  instance <- switch(row$instance,
    synthetic = instance_synthetic(row$arms, row$reward),
    dose_finding = instance_dose_finding()
  )
  design <- gai_design(
    0.5,
    policy = do.call(paste0("policy_", row$policy), list()),
    rule = do.call(paste0("rule_", row$rule), list())
  )
  pulls <- simulator(design, instance, 200)()
  runs <- ceiling(200 * 1e7 / pulls)
  codes <- c(
    match(row$policy, c("oracle", "moss", "hdoc", "lucb_g", "apt_g")) - 1,
    match(row$rule, c("oracle", "plugin", "hoeffding", "portfolio")) - 1,
    row$arms, row$reward == "mixture", ceiling(runs / 8)
  )
  plain <- function() {
    .C(
      "plain_runs", as.integer(codes), instance$means, bets$stake, bets$weight,
      pulls = 0
    )$pulls
  }
  package <- simulator(design, instance, runs)
  c(pulls = pulls, 1e9 * seconds_per_unit(plain = plain, package = package))
}))
rows <- cbind(rows, timings, ratio = timings[, "plain"] / timings[, "package"])
cat("Nanoseconds per pull on one thread\n")
print(rows[names(rows) != "pulls"], digits = 3, row.names = FALSE)
for (part in split(rows, rows$rule == "portfolio")) {
  name <- if (part$rule[[1]] == "portfolio") "Portfolio" else "Main table"
  total <- colSums(part$pulls * part[c("plain", "package")]) / 1e9
  report(paste(name, "at 200 runs: seconds in plain C, package"), total)
  report(
    paste(name, "against plain C: overall, least, most"),
    c(total[["plain"]] / total[["package"]], range(part$ratio))
  )
}

# Scaling ----------------------------------------------------------------------

paper <- gai_design(0.5)
ten_arms <- instance_synthetic(10)
cost <- seconds_per_unit(
  base = simulator(paper, ten_arms, 2000),
  plain_r = function() sum(replicate(10, plain_r_run(ten_arms$means))),
  two_threads = simulator(paper, ten_arms, 2000, threads = 2),
  more_runs = simulator(paper, ten_arms, 20000),
  many_arms = simulator(paper, instance_synthetic(1000), 10),
  batches = simulator(gai_design(0.5, batch = 10), ten_arms, 200),
  thompson = simulator(
    gai_design(0.5, policy = policy_thompson()), ten_arms, 100
  )
)
cost <- cost / cost[["base"]]
report("Speed against plain R, 10 arms", cost[["plain_r"]])
report("Speed of two threads against one", 1 / cost[["two_threads"]])
report("Time for ten times the runs", 10 * cost[["more_runs"]])
report("Cost of a pull at 1,000 arms against 10", cost[["many_arms"]])
report("Cost of a pull with batches against without", cost[["batches"]])
report("Cost of a pull with Thompson sampling against MOSS", cost[["thompson"]])

# Trials and plans -------------------------------------------------------------

set.seed(1)
portfolio <- gai_design(0.5, rule = rule_portfolio())
endless <- gai_design(0.5, 1e-12, rule = rule_portfolio())
data <- data.frame(
  id = sprintf("P%07d", 1:1e6), arm = sample(letters[1:4], 1e6, TRUE),
  outcome = runif(1e6)
)
take_steps <- function(trial, ids) {
  function() {
    for (id in ids) {
      trial <- gai_record(gai_assign(trial, id = id), id, runif(1))
    }
    length(ids)
  }
}
numbered <- gai_analyze(endless, data[1:1e5, c("arm", "outcome")])
named <- gai_analyze(endless, data[1:1e5, ])
plan <- function(...) {
  once(function() gai_sample_size(portfolio, instance_dose_finding(), ...))
}
seconds <- seconds_per_unit(
  replay = once(function() gai_labels(gai_analyze(endless, data))),
  numbered = take_steps(numbered, 1e5 + 1:200),
  named = take_steps(named, paste0("Q", 1:200)),
  exact = plan(goal = "all_labels", method = "exact"),
  simulated = plan(goal = "all_labels", method = "simulate"),
  first = plan(goal = "first_good")
)
report("Seconds to replay a million rows", seconds[["replay"]])
report(
  "Milliseconds per step at 100,000 rows: numbered, text ids",
  1000 * seconds[c("numbered", "named")]
)
report(
  "Seconds for a sample size: exact, simulated, first good",
  seconds[c("exact", "simulated", "first")]
)

# Interrupts -------------------------------------------------------------------

answer_time <- function(...) {
  worker <- callr::r_bg(args = list(...), function(...) {
    design <- goodarm::gai_design(0.5, 1e-100, max_n = 1e9, ...)
    arms <- goodarm::instance_beta(rep(0.5, 20), sd = 0.4)
    cat("started\n")
    tryCatch(
      goodarm::gai_simulate(design, arms, 2), interrupt = function(e) Sys.time()
    )
  })
  worker$poll_io(60000)
  Sys.sleep(1)
  sent <- Sys.time()
  worker$interrupt()
  worker$wait()
  as.double(worker$get_result() - sent, units = "secs")
}
waits <- replicate(3, c(
  answer_time(), answer_time(batch = 10),
  answer_time(policy = policy_thompson())
))
report("Seconds to answer an interrupt inside a run, at worst", max(waits))
