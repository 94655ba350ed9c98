# Controlled trials with losses, ratios, strata and late arms.

conduct_design <- function(..., ratio = NULL, repeats = 1:2, delta = 0.1,
                           target = 0.4, max_per_arm = 30,
                           rule = rule_deadline()) {
  gai_design(
    0, delta, ...,
    target = target, control = "c", max_per_arm = max_per_arm, rule = rule,
    policy = policy_blocks(repeats, ratio)
  )
}

# Assigns as many of `n` as the trial takes.
assign_up_to <- function(trial, n, ...) {
  suppressWarnings(gai_assign(trial, n, ...), classes = "goodarm_warning")
}

# `outcome` is a function of the rows of the log that are pending.
record_pending <- function(trial, outcome) {
  log <- gai_log(trial)
  log <- log[log$status == "pending", ]
  gai_record(
    trial, log$id, outcome(log), missing = trial$design$lost, accept = "lost"
  )
}

# Runs a live trial on the outcomes of a simulated one, adding its late arms.
repeat_live <- function(run, joins = NULL) {
  log <- gai_log(run)
  first <- setdiff(run$arms, names(joins))
  trial <- gai_trial(run$design, first, seed = run$seed)
  data <- if (!is.null(run$design$strata)) data.frame(site = "only")
  for (row in seq_len(nrow(log))) {
    for (arm in setdiff(names(joins), trial$arms)) {
      if (row > joins[[arm]] || glance(trial)$finished) {
        trial <- gai_add_arm(trial, arm)
      }
    }
    trial <- gai_assign(trial, data = data)
    trial <- record_pending(trial, function(pending) log$outcome[[row]])
  }
  trial
}

without_shortcut <- function(trial) {
  trial$checkpoint <- raw()
  trial
}

through_file <- function(trial) {
  path <- withr::local_tempfile(fileext = ".json")
  gai_save(trial, path)
  gai_load(path)
}
