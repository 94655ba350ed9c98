portfolio <- function(threshold = 0.5, ...) {
  gai_design(threshold, ..., rule = rule_portfolio())
}

# Cheap to label, for tests that are not about sample sizes.
easy_arms <- function() {
  instance_bernoulli(c(low = 0.2, mid = 0.35, high = 0.7, top = 0.85))
}

built_in_policies <- function() {
  list(
    moss = policy_moss(), ucb = policy_ucb(), hdoc = policy_hdoc(),
    lucb_g = policy_lucb_g(), apt_g = policy_apt_g(), apgai = policy_apgai(),
    oracle = policy_oracle(), uniform = policy_uniform(),
    thompson = policy_thompson(), blocks = policy_blocks(),
    gittins = policy_gittins()
  )
}

built_in_rules <- function() {
  list(
    plugin = rule_plugin(), oracle = rule_oracle(),
    hoeffding = rule_hoeffding(), portfolio = rule_portfolio()
  )
}

# Every policy with every rule.
all_designs <- function(..., policies = built_in_policies()) {
  unlist(recursive = FALSE, lapply(policies, function(policy) {
    lapply(built_in_rules(), function(rule) {
      gai_design(..., policy = policy, rule = rule)
    })
  }))
}

# Pulls the open arm that has been luckiest so far.
policy_chaser <- function() {
  policy_custom(function(arms) which.max(arms$log_e_good - 1e9 * !arms$open))
}

awkward_names <- c(
  "<script>alert(1)</script>", "{stop('x')} `a` %s \"q\" \\",
  "\u9ad8\u7528\u91cf & \u0434\u043e\u0437\u0430"
)

# Has text ids, and recorded, pending, lost and amended outcomes.
busy_trial <- function(arms = c("low", "mid", "high")) {
  trial <- gai_trial(portfolio(min_prob = 0.1), arms, seed = 1)
  trial <- gai_assign(trial, id = sprintf("%03d", 1:9))
  trial <- gai_record(trial, c("004", "001", "002"), c(1 / 3, 0.1, 1))
  trial <- gai_assign(trial, id = c("010", "011"))
  trial <- gai_record(trial, c("006", "007", "009"), c(0, 1, 1))
  trial <- gai_record(trial, "005", NA, missing = "worst_case")
  trial <- gai_amend(trial, "002", 0, "Copied from the wrong line")
  gai_pause(trial, arms[[2]], reason = "Supply")
}

expect_refused <- function(code, kind, pattern = NULL) {
  testthat::expect_error(
    {{ code }}, pattern,
    class = paste0("goodarm_error_", kind)
  )
}

# A simulated figure is within four standard errors of its target.
expect_near <- function(estimate, target, se) {
  sizes <- lengths(list(estimate, target, se))
  if (sizes[[1]] == 0 || !all(sizes %in% c(1, sizes[[1]]))) {
    return(testthat::fail(paste("Can't compare lengths", toString(sizes))))
  }
  excess <- abs(estimate - target) - 4 * se
  if (!all(is.finite(excess))) {
    return(testthat::fail("Can't compare missing or infinite values."))
  }
  testthat::expect_lte(max(excess), 1e-9)
}

# Tests that start another R process need the package in a library.
skip_unless_installed_copy <- function() {
  testthat::skip_on_cran()
  testthat::skip_if_not_installed("callr")
  testthat::skip_if(
    system.file("Meta", package = "goodarm") == "", "goodarm is not installed"
  )
}

# Statistical and exhaustive tests run with `Rscript tools/check.R --long`.
skip_unless_long <- function() {
  testthat::skip_if_not(
    identical(Sys.getenv("GOODARM_LONG_TESTS"), "true"), "a long test"
  )
}

# What a rule answers in a plain design.
rule_answers <- function(rule) {
  design <- gai_design(0.5)
  design$rule <- rule
  resolve_design(design)$rule
}
