# Wherever the optimal rule's claim against a control is printed, it is no more
# than the rule has shown.

shown_texts <- function(threshold) {
  design <- relabel_design(
    20, 2, threshold = threshold, target = 1, lost = "drop"
  )
  world <- instance_normal(c(c = 0, a = 2), 1)
  trial <- suppressWarnings(gai_run(design, world, seed = 1))
  shown <- list(
    design = design, trial = trial, summary = summary(trial),
    protocol = gai_protocol(design, "a", runs = 50, seed = 1)
  )
  vapply(shown, function(x) {
    gsub("\\s+", " ", paste(utils::capture.output(x), collapse = " "))
  }, "")
}

test_that("for measurements, efficacy is claimed for some, not for the mean", {
  texts <- shown_texts(0)
  expect_match(texts, "at least some participants|helps no participant")
  expect_no_match(texts, "that the difference in means? (from|is)")
})

test_that("a margin with dropped outcomes states what it needs of the losses", {
  needs <- "not depend on (the outcome|what it would)"
  expect_match(shown_texts(-0.5)[c("design", "protocol")], needs)
  expect_no_match(shown_texts(0), needs)
})
