pressure_design <- function(..., covariates = "before") {
  relabel_design(
    20, 1, ..., sd = 8, covariates = covariates, correlation = 0.7,
    lost = "drop"
  )
}

pressures <- function(seed = 1, rows = 40) {
  withr::with_seed(seed, {
    before <- round(stats::rnorm(rows, 150, 12)) + 0.5
    arm <- c(replicate(rows / 2, sample(c("c", "a"))))
    outcome <- round(before / 2 + 5 * (arm == "a") + stats::rnorm(rows, 0, 5))
    site <- rep(c("Site A", "Site B"), each = 4)
    data.frame(arm, site, before, outcome)
  })
}

read_cells <- function(x, held = NULL) {
  read_covariate(x, "x", held, NULL)
}

test_that("numbers are read with their units, signs and marks", {
  expect_identical(read_cells(c("152 mmHg", "98mm Hg", " ")), c(152, 98, NA))
  expect_identical(read_cells(c("$40", "-$5", "$1,250.50")), c(40, -5, 1250.5))
  expect_identical(read_cells(c("40 \u20ac", "2,5\u20ac")), c(40, 2.5))
  expect_identical(read_cells(c("50%", "7 %", "N/A")), c(0.5, 0.07, NA))
  expect_identical(read_cells(c("152,5", "1.250,5")), c(152.5, 1250.5))
  expect_identical(read_cells(c("1 week", "2 weeks")), c(1, 2))
  expect_identical(read_cells(c("24.1 kg/m2", "30 kg/m2")), c(24.1, 30))
  expect_identical(read_cells(c("1e3", "\u22122", "1.250")), c(1000, -2, 1.25))
  expect_identical(read_cells(c("37\u00b0C", "38.5 \u00b0C")), c(37, 38.5))
  expect_identical(read_cells(c("", NA, "NA", "NaN")), rep(NA_real_, 4))
})

test_that("categories stay categories, even with numbers in them", {
  for (x in list(
    c("F", "M"), c("yes", "no"), c("1st", "2nd", "4th", "5th"), c("T1", "T2"),
    c("18-25", "26-40", "65+"), c("<65", ">=65"), c("1a", "2a", "2b"),
    c("1 mild", "2 severe"), c("18-25 years", "26-40 years"),
    c("18 to 64", "65 or older")
  )) {
    expect_identical(read_cells(x), x)
  }
  expect_identical(read_cells(factor(c("1", "2", "NA"))), c("1", "2", "NA"))
  expect_identical(read_cells("152 mmHg", held = "140 mmHg"), "152 mmHg")
})

test_that("a cell that is ambiguous or unlike the rest is named", {
  for (x in list(
    c("152", "unknown", "140"), c("5", "<5"), c("70 kg", "154 lb", "80 kg"),
    c("50%", "40", "30%"), c("950", "1,250"), c("950", "1.250"),
    c("1", "#DIV/0!"), c("low", "#N/A"), c("1", "1e999"),
    c("140 mmHg", "high", "150 mmHg")
  )) {
    expect_refused(read_cells(x), "data", "row 2")
  }
  expect_refused(read_cells(c(NA, "high"), held = 1), "data", "row 2")
  expect_refused(read_cells(c(NA, 1), held = "high"), "data", "row 2")
})

test_that("a file gives the clean result however it was typed and read", {
  skip_if_not_installed("readr")
  design <- pressure_design(strata = "site")
  clean <- pressures()
  expected <- gai_analyze(design, clean, final = TRUE)
  typed <- clean
  typed$before <- paste(sub(".", ",", clean$before, fixed = TRUE), "mmHg")
  typed$site[c(2, 7)] <- c(" Site A", "Site  B ")
  names(typed) <- c("Arm", "SITE", "Before", "Outcome")
  path <- withr::local_tempfile(fileext = ".csv")
  for (data in list(clean, typed)) {
    utils::write.csv(data, path, row.names = FALSE)
    for (sheet in list(gai_read(path), utils::read.csv(path))) {
      expect_no_warning(trial <- gai_analyze(design, sheet, final = TRUE))
      expect_identical(gai_log(trial), gai_log(expected))
      expect_identical(summary(trial), summary(expected))
      live <- gai_assign(gai_trial(design, c("c", "a"), seed = 1),
                         data = sheet[1:16, ])
      expect_identical(gai_log(live)[c("site", "before")], clean[1:16, 2:3])
    }
  }
})

test_that("gai_read()'s decimal mark settles a covariate's", {
  skip_if_not_installed("readr")
  path <- withr::local_tempfile(lines = c("arm;x", "a;1,250", "a;950"))
  expect_equal(read_cells(gai_read(path, decimal_mark = ".")$x), c(1250, 950))
  expect_equal(read_cells(gai_read(path, decimal_mark = ",")$x), c(1.25, 950))
})

test_that("an empty covariate, or a category for each row, gets a warning", {
  design <- pressure_design()
  trial <- gai_trial(design, c("c", "a"), seed = 1)
  faults <- list(NA, "", paste0("note ", 1:40), factor(paste(1:20, "mmHg")))
  for (before in faults) {
    data <- pressures()
    data$before <- before
    kind <- "goodarm_warning_covariate"
    expect_warning(gai_analyze(design, data), class = kind)
    expect_warning(gai_assign(trial, data = data[1:30, ]), class = kind)
  }
  one <- data.frame(before = NA)
  for (i in 1:3) expect_no_warning(trial <- gai_assign(trial, data = one))
  expect_warning(trial <- gai_assign(trial, data = one), "4 of 4")
  expect_no_warning(gai_assign(trial, data = one))
})

test_that("honest covariates draw a warning in under 1% of studies", {
  skip_unless_long()
  withr::local_seed(1)
  alarms <- replicate(1000, {
    rows <- sample(c(20, 40, 100), 1)
    x <- sample(paste("Site", seq_len(sample(2:20, 1))), rows, replace = TRUE)
    x[stats::runif(rows) < stats::runif(1, 0, 0.3)] <- NA
    !is.null(rlang::catch_cnd(classes = "goodarm_warning", {
      review_covariate(read_cells(x), "x", whole = TRUE)
      for (i in seq_len(20)) review_covariate(x[i], "x", x[seq_len(i - 1)])
    }))
  })
  expect_lt(mean(alarms), 0.01)
})

test_that("a covariate is amended until a look has used it, then recorded", {
  design <- relabel_design(
    20, 2, sd = 8, covariates = "before", strata = "site", lost = "drop",
    binding = FALSE
  )
  clean <- pressures()
  typed <- clean
  typed$before[c(3, 38)] <- c(1520, NA)
  enrolled <- function(data) {
    gai_assign(gai_trial(design, c("c", "a"), seed = 1), data = data)
  }
  record <- function(trial, id) {
    gai_record(trial, id, clean$outcome[id], accept = "spread")
  }
  amend <- function(trial, id, data = clean[id, ]) {
    gai_amend(trial, id, reason = "Checked", data = data)
  }
  early <- amend(record(enrolled(typed), 1:5), c(3, 38))
  expect_identical(
    look_table(record(early, 1:40)), look_table(record(enrolled(clean), 1:40))
  )

  looked <- record(enrolled(typed), 1:32)
  expect_warning(
    late <- amend(looked, c(3, 38)), "id \"3\"",
    class = "goodarm_warning_covariate"
  )
  expect_identical(look_table(late), look_table(looked))
  expect_identical(gai_log(late)$before[c(3, 38)], c(1520, clean$before[[38]]))
  changes <- gai_log(late, type = "changes")
  changes <- changes[changes$action == "covariate", ]
  expect_identical(changes$new, c(0, 1))
  expect_match(changes$reason[[1]], "^before from 1520 to .*: Checked$")
  expect_match(
    describe_course(view_trial(late)), "2 covariate values, of which 1 came",
    all = FALSE
  )

  expect_refused(amend(looked, 3, clean[5, ]), "data", "stratum")
  expect_refused(amend(looked, 3, clean[3, 1:2]), "argument", "covariates")
  expect_refused(amend(looked, 3, clean[1:2, ]), "argument", "row")
  expect_refused(amend(looked, 3, data.frame(before = "high")), "data")
  skip_if_not_installed("jsonlite")
  path <- local_trial_path()
  gai_save(looked, path)
  gai_save(late, path)
  expect_identical(gai_load(path)$changes, late$changes)
  expect_refused(gai_save(looked, path), "conflict")
})
