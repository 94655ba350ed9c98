site_design <- function(...) {
  rate_design(40, 1, strata = "site", lost = "drop", ...)
}

site_rows <- function() {
  data.frame(
    id = sprintf("P-%02d", 1:24), day = rep(1:3, each = 8), arm = c("c", "a"),
    site = rep(c("Site A", "Site B"), each = 4),
    outcome = rep_len(c(0, 1, 1, 0, 1), 24)
  )
}

test_that("a stratum is one however its case and spaces were typed", {
  data <- site_rows()
  typed <- transform(data, site = replace(site, c(1, 6), c("site a ", "SiteB")))
  for (period in list(NULL, "day", c("day", "site"))) {
    expect_warning(
      trial <- gai_analyze(site_design(), typed, period = period),
      "\"site a \" in row 1", class = "goodarm_warning_spelling"
    )
    expect_identical(trial, gai_analyze(site_design(), data, period = period))
  }
  start <- gai_trial(site_design(), c("c", "a"), seed = 1)
  start <- gai_assign(start, data = data[1:8, ])
  expect_warning(trial <- gai_assign(start, data = typed[1, ]), "taken as one")
  expect_identical(trial, gai_assign(start, data = data[1, ]))
  data$site[[3]] <- "Stie A"
  expect_warning(gai_analyze(site_design(), data), "Row 3 has \"Stie A\"")
  for (site in c(" ", "#REF!")) {
    data$site[[3]] <- site
    expect_refused(gai_analyze(site_design(), data), "data", "row 3")
  }
})

test_that("a factor's levels, and strata that are stored, stay apart", {
  genotypes <- c("AA", "Aa", "aa")
  expect_warning(
    trial <- gai_assign(
      gai_trial(site_design(), c("c", "a"), seed = 1),
      data = data.frame(site = factor(genotypes))
    ),
    "kept apart"
  )
  expect_no_warning(trial <- gai_assign(trial, data = gai_log(trial)["site"]))
  expect_identical(gai_log(trial)$site, rep(genotypes, 2))
  expect_identical(log_column(trial, "stratum"), rep(1:3, 2))
})

test_that("every column is found whatever the case of its name", {
  data <- site_rows()
  loud <- stats::setNames(data, toupper(names(data)))
  analyze <- function(data, ...) {
    gai_log(gai_analyze(site_design(), data, id = "id", ...))
  }
  expect_identical(
    analyze(loud, order_by = "day")[1:6], analyze(data, order_by = "day")[1:6]
  )
  expect_identical(
    analyze(data, period = c("Day", "Site")), analyze(data, period = "day")
  )
  counts <- data.frame(Arm = "a", Successes = 30, N = 40)
  expect_equal(gai_labels(gai_analyze(portfolio(), counts))$n, 40)
  table <- data.frame(arm = "a", outcome = 0:1, "How many" = 3:4)
  trial <- gai_analyze(portfolio(), table, weights = "how many")
  expect_equal(gai_labels(trial)$n, 7)
  names(data)[1:2] <- c("Site", "SITE")
  expect_identical(find_names(c("site", "SITE"), data), c("site", "SITE"))
  expect_refused(pull_column(data, "sitE"), "data", "one column")
})

test_that("an id is not made a new one by its spaces or its case", {
  data <- site_rows()[c("id", "arm", "outcome")]
  trial <- gai_trial(portfolio(), c("c", "a"), seed = 1)
  trial <- gai_assign(trial, id = data$id[1:4])
  data$id[[9]] <- "P-01 "
  expect_refused(gai_analyze(portfolio(), data, id = "id"), "data", "row 9")
  expect_refused(gai_assign(trial, id = "P-01 "), "data", "spaces")
  data$id[[9]] <- "p-01 "
  kind <- "goodarm_warning_repeats"
  expect_warning(gai_analyze(portfolio(), data, id = "id"), class = kind)
  expect_warning(gai_analyze(portfolio(), data), class = kind)
  expect_warning(gai_assign(trial, id = "p-01"), class = kind)
  recorded <- gai_record(trial, "P-02", 1)
  expect_identical(gai_record(trial, " P-02", 1), recorded)
  expect_warning(typed <- gai_record(trial, "p-02", 1), "taken for \"P-02\"")
  expect_identical(typed, recorded)
  expect_refused(gai_record(trial, c("P-02", "P-02 "), 0:1), "conflict")
})

test_that("ids whose case counts are taken as they are", {
  id <- withr::with_seed(1, unique(replicate(2000, {
    paste(sample(c(letters, LETTERS, 0:9), 3, replace = TRUE), collapse = "")
  })))
  expect_gt(anyDuplicated(tolower(id)), 0)
  data <- data.frame(id, arm = "a", outcome = rep_len(0:1, length(id)))
  expect_no_warning(gai_analyze(portfolio(), data))
  expect_no_warning(gai_analyze(portfolio(), data, id = "id"))
  trial <- gai_trial(portfolio(), "a", seed = 1)
  expect_no_warning(trial <- gai_assign(trial, id = c("x7Qb", "x7qB", "kM2p")))
  expect_refused(gai_record(trial, "km2p", 1), "data", "not in the trial")
})

test_that("honest strata and ids draw a warning in under 1% of studies", {
  skip_unless_long()
  withr::local_seed(1)
  warns <- function(code) !is.null(rlang::catch_cnd(code))
  places <- list(
    datasets::state.name, rownames(datasets::USJudgeRatings),
    labels(datasets::eurodist), paste("Site", 1:40), paste("Ward", LETTERS)
  )
  strata <- replicate(1000, {
    sites <- sample(sample(places, 1)[[1]], sample(2:20, 1))
    site <- sample(sites, 60, replace = TRUE, prob = seq_along(sites))
    warns(caution_lone_typos(read_stratum(site, "site", NULL, NULL), "site"))
  })
  expect_lt(mean(strata), 0.01)
  ids <- replicate(500, {
    signs <- sample(c(letters, LETTERS, 0:9), 1200, replace = TRUE)
    signs <- split(signs, seq_len(sample(2:6, 1)))
    warns(check_id_spelling(unique(do.call(paste0, signs)), "id", NULL))
  })
  expect_lt(mean(ids), 0.01)
})

test_that("a misspelt control in `ratio` is not planned as another arm", {
  arms_with <- function(name, arms = 2) {
    policy <- policy_blocks(ratio = stats::setNames(2, name))
    planned_arms(portfolio(0, control = "placebo", policy = policy), arms, NULL)
  }
  for (name in c("Placebo ", "placbo", "palcebo", "placeboo")) {
    expect_refused(arms_with(name), "argument", "ratio")
  }
  for (name in c("control", "pbo", "plasibo")) {
    expect_warning(arms_with(name), class = "goodarm_warning_spelling")
  }
  for (name in c("placebo", "drug", "prednisone", "p2")) {
    expect_length(expect_no_warning(arms_with(name)), 3)
  }
  expect_length(arms_with("placbo", c("placbo", "drug")), 3)
})

test_that("a stratum with something pasted into it gets a warning", {
  pasted <- c("<b>Leeds</b>&nbsp;", "Leeds\nward 4", "\033[32mLeeds\033[0m")
  for (site in pasted) {
    expect_warning(
      caution_lone_typos(c(site, rep(c("Leeds", "York"), 5)), "site"),
      "Row 1", class = "goodarm_warning_spelling"
    )
  }
})
