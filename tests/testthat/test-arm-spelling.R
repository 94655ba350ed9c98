with_rare <- function(common, rare) c(rep(common, 5), rare)

test_that("an undeclared arm is an error that names the nearest one", {
  arms <- c("placebo", "low", "high")
  expect_silent(check_arm_spelling(c("low", "low", "high"), arms))
  expect_error(check_arm_spelling("Low", arms), class = "goodarm_error_data")
  expect_snapshot(
    check_arm_spelling(c("low", "hihg"), arms, rows = c(4, 9)),
    error = TRUE
  )
})

test_that("names that differ in case or spacing are an error", {
  for (odd in c("Low dose", "low  dose", "lowdose", "low\u00a0dose\u200b")) {
    expect_error(
      check_arm_spelling(c("low dose", odd)),
      class = "goodarm_error_data"
    )
  }
  expect_snapshot(check_arm_spelling(c("Low", "low", "low")), error = TRUE)
})

test_that("messages show unseen spaces, and large row numbers in full", {
  spaced <- c("a  b", "a\u00a0b")
  expect_snapshot(check_arm_spelling(spaced, rows = c(1, 1e5)), error = TRUE)
})

test_that("declared arms may be as alike as the user wants", {
  expect_silent(check_arm_spelling(c("a", "A"), arms = c("a", "A")))
  expect_silent(check_arm_spelling(with_rare("cat", "bat"), c("bat", "cat")))
})

test_that("a rare name one slip from a common one gets a warning", {
  slips <- c(
    plcebo = "placebo", placeboo = "placebo", plaxebo = "placebo",
    lwo = "low", lw = "low", low. = "low", HGIH = "high",
    `low-dose` = "low dose", `dsoe 10` = "dose 10"
  )
  for (typo in names(slips)) {
    expect_warning(
      check_arm_spelling(with_rare(slips[[typo]], typo)),
      "Row 6",
      class = "goodarm_warning_spelling"
    )
  }
  expect_warning(check_arm_spelling(c("placebo", "plcebo")), "Row 2 has")
  expect_snapshot(
    check_arm_spelling(with_rare(c("placebo", "{high}"), c("plcebo", "{hgh}")))
  )
})

test_that("one dose written in two ways gets a warning", {
  pairs <- list(c("5", "5.0"), c("5", "05"), c("0.5 mg", "0,50 mg"))
  for (pair in pairs) {
    expect_suspicion(check_arm_spelling(pair), "spelling", "like one arm")
    expect_silent(check_arm_spelling(pair, arms = pair))
  }
  expect_silent(check_arm_spelling(c("0", "5", "50", "0.5", "0.05", "5.05")))
})

test_that("names that differ as real arms do get no warning", {
  pairs <- list(
    c("dose 10", "dose 20"), c("dose 1", "dose 10"), c("1.5 mg", "15 mg"),
    c("A", "B"), c("arm a", "arm b"), c("armA", "armB"), c("arm_a", "arm_b"),
    c("stage II", "stage III"), c("HER2+", "HER2-"), c("10 mg", "10 ml"),
    c("low", "high")
  )
  for (pair in pairs) {
    expect_silent(check_arm_spelling(with_rare(pair[[1]], pair[[2]])))
  }
  expect_silent(check_arm_spelling(rep(c("cat", "bat"), 5)))
})

test_that("no arms, and text in a wrong encoding, are accepted", {
  expect_silent(check_arm_spelling(character()))
  expect_silent(check_arm_spelling(c("caf\xe9", "tea")))
})

test_that("the number of arms is limited", {
  names <- paste("dose", seq_len(limits$arms))
  expect_silent(check_arm_spelling(c(names, names[1:100])))
  expect_error(
    check_arm_spelling(c(names, "placebo")),
    class = "goodarm_error_limit"
  )
})
