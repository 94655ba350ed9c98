# The planner's scenarios. As typed, each is a row of text: its name, and then
# each arm's true mean.

usual_scenarios <- function(study) {
  count <- length(tested_arms(study))
  scale <- if (study$outcome == "binary") 100 else 1
  row <- function(name, working) {
    means <- scenario_means(study, seq_len(count) <= working)
    c(name, as_text(as_typed(scale * means)))
  }
  Filter(length, list(
    row("None works", 0),
    if (!is.null(study$target) && count > 1) row("One works", 1),
    if (!is.null(study$target)) row("All work", count)
  ))
}

tested_arms <- function(study) {
  setdiff(study$arms, study$control)
}

# The arms that `work` are at the target, and the others at the threshold, or
# the far side of any margin.
scenario_means <- function(study, work) {
  better <- if (study$direction == "higher") 1 else -1
  null <- study$threshold - better * study$margin %||% 0
  values <- rep(null, length(tested_arms(study)))
  values[work] <- study$target %||% null
  as_typed(c(study$baseline, values + study$baseline %||% 0))
}

read_scenarios <- function(rows, study) {
  names <- vapply(rows, function(row) read_typed_name(row[[1]], "Scenario"), "")
  if (anyDuplicated(names) > 0) {
    fail("argument", "Two scenarios are called
      {.val {names[[anyDuplicated(names)]]}}.")
  }
  means <- Map(function(row, name) {
    unlist(Map(function(text, arm) {
      read_inside(
        text, study$range, study$outcome == "binary",
        closed = TRUE, arg = sprintf("Arm %s in %s", arm, name)
      )
    }, row[-1], study$arms), use.names = FALSE)
  }, rows, names)
  stats::setNames(means, names)
}
