# Wherever the optimal rule's claim against a control is printed, it is no more
# than the rule has shown.

shown_texts <- function(design, world) {
  trial <- suppressWarnings(gai_run(design, world, seed = 1))
  shown <- list(design, trial, summary(trial))
  texts <- c(
    vapply(shown, function(x) paste(utils::capture.output(x), collapse = " "), ""),
    paste(gai_protocol(design, "a", runs = 50, seed = 1), collapse = " ")
  )
  stats::setNames(squish(texts), c("design", "trial", "summary", "protocol"))
}

test_that("for measurements, efficacy is claimed for some, not for the mean", {
  texts <- shown_texts(relabel_design(20, 2, target = 1), instance_normal(c(c = 0, a = 2), 1))
  expect_match(texts, "at least some participants|helps no participant")
  expect_no_match(texts, "that the difference in means? (from|is)")
})

test_that("a margin with dropped outcomes states what it needs of the losses", {
  assumes <- function(threshold) {
    design <- relabel_design(20, 2, threshold = threshold, target = 1, lost = "drop")
    texts <- shown_texts(design, instance_normal(c(c = 0, a = 2), 1))
    grepl("not depend on (the outcome|what it would)", texts[c("design", "protocol")])
  }
  expect_equal(assumes(-0.5), c(TRUE, TRUE))
  expect_equal(assumes(0), c(FALSE, FALSE))
})
