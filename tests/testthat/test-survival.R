patients <- withr::with_seed(1, draw_patients(300, c(standard = 1, new = 0.7)))
patients$id <- seq_len(nrow(patients))

test_that("each look is the stratified log-rank test as of its date", {
  skip_if_not_installed("survival")
  strata <- survival::strata
  data <- withr::with_seed(
    2, draw_patients(450, c(standard = 1, new = 0.7, old = 0.8))
  )
  data[c("entry", "months")] <- round(4 * data[c("entry", "months")]) / 4
  design <- survival_design(strata = "site")
  looks <- gai_looks(analyse_patients(design, data[sample(450), ]))
  expect_gt(nrow(looks), 3)
  for (i in seq_len(nrow(looks))) {
    pair <- data[data$arm %in% c("standard", looks$arm[[i]]), ]
    then <- as_of(pair, looks$date[[i]])
    peer <- survival::survdiff(
      survival::Surv(months, died) ~ arm + strata(site), then
    )
    z <- -sum((peer$obs - peer$exp)[1, ]) / sqrt(peer$var[[1]])
    expect_equal(looks$z[[i]], z, tolerance = 1e-8)
    expect_equal(looks$n[[i]], sum(then$died))
    day_before <- as_of(pair, looks$date[[i]] - 0.25)
    expect_lt(sum(day_before$died), 50 * looks$look[[i]])
    expect_gte(looks$n[[i]], 50 * looks$look[[i]])
  }
})

test_that("one look gives Cox's estimate and the log-rank p-value", {
  skip_if_not_installed("survival")
  data <- transform(patients, time = survival::Surv(months, died))
  cox <- summary(survival::coxph(time ~ I(arm == "new"), data))
  design <- survival_design(looks = 1)
  trial <- gai_analyze(design, data, outcome = "time", final = TRUE)
  result <- summary(trial)[2, ]
  expect_equal(gai_looks(trial)$n, sum(data$died))
  expect_equal(result$estimate, cox$conf.int[[1]], tolerance = 1e-4)
  expect_equal(result$p_value, cox$sctest[["pvalue"]] / 2, tolerance = 0.01)
  # The peer's interval is Wald's.
  expect_equal(
    c(result$ci_lower, result$ci_upper), cox$conf.int[3:4], tolerance = 0.005
  )
  for (threshold in result$ci_upper * c(0.99, 1.01)) {
    design <- survival_design(looks = 1, threshold = threshold)
    trial <- gai_analyze(design, data, outcome = "time", final = TRUE)
    expect_identical(any_good(trial), threshold > result$ci_upper)
  }
})

test_that("a higher hazard can be the good one", {
  swapped <- transform(patients, arm = ifelse(arm == "new", "standard", "new"))
  lower <- analyse_patients(survival_design(), patients)
  higher <- analyse_patients(survival_design(target = 1 / 0.62), swapped)
  expect_equal(gai_looks(higher)$z, gai_looks(lower)$z)
  expect_equal(summary(higher)$ci_lower[[1]], 1 / summary(lower)$ci_upper[[2]])
})

test_that("simulated patients get the labels that an analysis gives them", {
  design <- survival_design(
    threshold = 1.2, policy = policy_blocks(ratio = c(standard = 2)),
    strata = "site", sites = 3, dropout = 0.2, accrual = 30, follow_up = 9
  )
  arms <- c("a", "standard", "b")
  spec <- specify(design, arms)
  labels <- lapply(1:12, function(run) {
    # Some runs lose too many to reach the last look.
    world <- simulate_patients(
      spec, log(2) / c(9, 9, 11), if (run > 8) 0.65 else 0.2,
      list(seed = 1, run = run, runs = 1), NULL
    )
    data <- with(world$patients, data.frame(
      arm = arms[arm], entry, months = time, died = event, site
    ))
    trial <- analyse_patients(design, data, arms = arms)
    if (any(is_undecided(replay(trial)))) {
      data <- as_of(data, max(with(data, (entry + months) * died)))
      trial <- analyse_patients(
        design, data, arms = arms, final = TRUE, accept = "few"
      )
    }
    latest <- replay(trial)$latest[-2, ]
    expect_equal(latest$label, world$label[-2])
    expect_equal(latest$size, world$events[-2])
    latest$label
  })
  expect_setequal(unlist(labels), 1:2)
})

# A file that grows ------------------------------------------------------------

test_that("a growing file has the looks of the whole one", {
  design <- survival_design()
  trial <- NULL
  for (month in c(2, 9, 10, 14, 30)) {
    trial <- analyse_patients(design, as_of(patients, month), previous = trial)
  }
  whole <- analyse_patients(design, patients)
  expect_equal(nrow(gai_looks(whole)), 3)
  expect_equal(plain_table(gai_looks(trial)), plain_table(gai_looks(whole)))
  expect_equal(summary(trial), summary(whole))
})

test_that("a look stands when events are reported late, also once saved", {
  skip_if_not_installed("jsonlite")
  design <- survival_design()
  early <- as_of(patients, 11)
  late <- utils::head(which(early$died == 1 & early$arm == "standard"), 3)
  early[late, c("months", "died")] <- 0
  first <- analyse_patients(design, early)
  trial <- analyse_patients(design, patients[300:1, ], previous = first)
  kept <- c("n", "z", "date")
  expect_equal(gai_looks(trial)[1, kept], gai_looks(first)[1, kept],
               ignore_attr = TRUE)
  afresh <- analyse_patients(design, patients)
  expect_gt(gai_looks(afresh)$z[[1]], gai_looks(trial)$z[[1]])

  path <- withr::local_tempfile(fileext = ".json")
  gai_save(trial, path)
  expect_identical(gai_looks(gai_load(path)), gai_looks(trial))
  trial$earlier_looks$score <- "1"
  expect_error(gai_looks(trial), class = "goodarm_error")
})

test_that("patients who change are named", {
  design <- survival_design()
  first <- analyse_patients(design, as_of(patients, 11))
  row <- match(1, as_of(patients, 11)$died)
  changed <- patients[-200, ]
  changed$died[[row]] <- 0
  expect_warning(
    analyse_patients(design, changed, previous = first),
    sprintf("Changed: row %d.*Gone: id \"200\"", row),
    class = "goodarm_warning_changed"
  )
  changed$id <- rev(changed$id)
  expect_error(
    analyse_patients(design, changed, previous = first),
    class = "goodarm_error_conflict"
  )
})

test_that("a final analysis takes all the events, but moves no look", {
  design <- survival_design()
  for (month in c(14, 30)) {
    data <- as_of(patients, month)
    looks <- gai_looks(analyse_patients(design, data, final = TRUE))
    expect_equal(looks$n, c(50, 100, sum(data$died)))
    expect_equal(looks$futility[[3]], looks$efficacy[[3]])
  }
  before <- analyse_patients(design, patients)
  after <- analyse_patients(design, patients, previous = before, final = TRUE)
  expect_equal(gai_looks(after)$n, c(50, 100, 150))
  expect_equal(gai_looks(gai_close(before))$z, gai_looks(before)$z)

  early <- as_of(patients, 14)
  seen <- analyse_patients(design, early)
  # Everyone had entered by the second look, but events have come since.
  expect_gt(gai_looks(seen)$date[[2]], 12)
  expect_warning(gai_close(seen), class = "goodarm_warning_blind")
  closed <- analyse_patients(design, early, previous = seen, final = TRUE)
  again <- analyse_patients(design, early, previous = closed)
  expect_equal(gai_looks(closed)$n, c(50, 100, sum(early$died)))
  expect_equal(gai_looks(again), gai_looks(closed))
})

test_that("futility that does not bind can be overruled", {
  design <- survival_design()
  data <- withr::with_seed(1, draw_patients(300, c(standard = 1, new = 2)))
  stopped <- analyse_patients(design, as_of(data, 9))
  expect_identical(labels_of(stopped)[["new"]], "bad")
  resumed <- gai_resume(stopped, "new", reason = "A late effect is expected")
  expect_output(print(resumed), "after\\s+50\\s+events")
  later <- analyse_patients(design, data, previous = resumed)
  expect_equal(gai_looks(later)$n, c(50, 100))
})

# Data -------------------------------------------------------------------------

test_that("an ADaM file is read with its dates and its CNSR", {
  skip_if_not_installed("readr")
  start <- as.Date("2021-03-01") + round(30.4375 * patients$entry)
  days <- round(30.4375 * patients$months)
  path <- withr::local_tempfile(fileext = ".csv")
  utils::write.csv(row.names = FALSE, file = path, data.frame(
    USUBJID = patients$id, TRTP = patients$arm, CNSR = 1 - patients$died,
    STARTDT = format(start, "%d/%m/%Y"), ADT = format(start + days, "%d/%m/%Y")
  ))
  trial <- gai_analyze(
    survival_design(), gai_read(path, id = "USUBJID", arm = "TRTP"),
    outcome = c("ADT", "CNSR"), entry = "STARTDT"
  )
  in_days <- gai_looks(analyse_patients(survival_design(), transform(
    patients, entry = as.double(start - min(start)), months = days
  ), accept = "scale"))
  expect_equal(gai_looks(trial)$z, in_days$z)
  expect_equal(gai_looks(trial)$date, min(start) + in_days$date)
})

test_that("data that would mislead draw a warning", {
  design <- survival_design()
  warns <- function(data, kind, ..., with = design) {
    expect_warning(
      analyse_patients(with, data, ...),
      class = paste0("goodarm_warning_", kind)
    )
    expect_no_warning(analyse_patients(with, data, ..., accept = kind))
  }
  warns(transform(patients, died = 1 - died), "status")
  warns(rbind(patients, patients), "repeats")
  warns(transform(patients, months = 30.4 * months), "scale")
  warns(transform(patients, months = months / 12), "scale")
  warns(patients[patients$arm == "standard" | patients$entry > 3, ], "period")
  blank <- transform(patients, died = replace(died, 3, NA))
  warns(blank, "missing", missing = "drop")
  expect_no_warning(analyse_patients(design, blank, missing = "pending"))
  expect_error(analyse_patients(design, blank), "blank in row 3")

  warns(patients, "few", with = survival_design(25))
  expect_no_warning(analyse_patients(survival_design(60), patients))
  uneven <- patients[patients$arm == "new" | patients$id %% 4 == 1, ]
  warns(uneven, "few", with = survival_design(60, looks = 1))
})

test_that("a stray word among a stratum's numbers is named", {
  coded <- transform(patients, ecog = replace(id %% 2, 7, "n/a"))
  expect_warning(
    analyse_patients(survival_design(strata = "ecog"), coded),
    "\"n/a\" in row 7", class = "goodarm_warning_spelling"
  )
})

test_that("no events, or none on one side, give no wrong figure", {
  design <- survival_design()
  none <- analyse_patients(design, transform(patients, died = 0))
  expect_identical(summary(none)$estimate, c(NA_real_, NA_real_))
  expect_output(print(none), "no look yet")
  cured <- transform(patients, died = died * (arm == "standard"))
  result <- summary(analyse_patients(design, cured))[2, ]
  expect_identical(c(result$ci_lower, result$estimate), c(0, 0))
  expect_lt(result$ci_upper, 0.2)
})

test_that("what a time to event can't serve is refused", {
  outcome <- outcome_survival(9, 100)
  settings <- list(
    threshold = 1, target = 0.6, direction = "lower", control = "standard",
    outcome = outcome, rule = rule_optimal()
  )
  for (change in list(
    list(control = NULL), list(rule = rule_portfolio()), list(baseline = 9),
    list(outcome = outcome_survival(9)), list(lost = "worst_case"),
    list(max_n = 500), list(spare_arms = 1), list(covariates = "age"),
    list(threshold = 0), list(policy = policy_moss())
  )) {
    expect_error(
      do.call(gai_design, replace(settings, names(change), change)),
      class = "goodarm_error"
    )
  }
  design <- do.call(gai_design, settings)
  expect_error(gai_trial(design, c("standard", "new")), "previous")
  expect_error(
    gai_analyze(design, patients, outcome = c("months", "died")), "entry"
  )
  expect_error(analyse_patients(design, patients, period = "site"), "period")
  expect_error(analyse_patients(design, patients, n = "id"), "`n`")
})

test_that("the table and the curves are as of the last look", {
  skip_if_not_installed("survival")
  trial <- analyse_patients(survival_design(), patients)
  then <- as_of(patients, max(gai_looks(trial)$date))
  peer <- survival::survfit(survival::Surv(months, died) ~ rev_arm,
                            transform(then, rev_arm = arm == "new"))
  figures <- unname(summary(peer)$table[, c("records", "events", "median")])
  shown <- survival_columns(trial, seq_len(300))
  expect_equal(sapply(unname(shown), as.double), round(figures, 1))
  curves <- survival_curves(trial, seq_len(300))
  expect_setequal(round(curves$steps$y, 10), round(c(1, peer$surv), 10))
  expect_equal(sort(curves$marks$y), sort(peer$surv[peer$n.censor > 0]))
  expect_output(print(trial), "Events +Median +Hazard ratio")

  skip_if_not_installed("htmltools")
  skip_if_not_installed("jsonlite")
  skip_unless_long()
  path <- gai_report(trial, withr::local_tempfile(fileext = ".html"))
  expect_match(readLines(path), "Kaplan-Meier", all = FALSE)
})
