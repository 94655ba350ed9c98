# The planner's form: a list that holds each field's text, as it was typed.

blank_form <- list(
  outcome = "binary", direction = "higher", lowest = "0", highest = "10",
  sd = "", compare = "historical", threshold = "", target = "",
  control = "control", baseline = "", lead = "0", gain = "", arms = "4",
  delta = "5", power = "80", cap = "", total = "", daily = "", looks = "each",
  size = "10", delay = "0", rule = "auto", policy = "auto", runs = "",
  seed = "1"
)

fill_form <- function(...) {
  utils::modifyList(blank_form, Filter(length, list(...)))
}

example_forms <- function() {
  list(
    "Phase II trial" = fill_form(
      threshold = "20", target = "40", arms = "10 mg\n20 mg\n40 mg\n80 mg",
      cap = "49"
    ),
    "Website test" = fill_form(
      compare = "control", control = "current", baseline = "3", gain = "0.6",
      arms = "new headline\nshorter form\nfree delivery", total = "120,000",
      daily = "5,000", looks = "daily"
    ),
    "Blood pressure trial" = fill_form(
      outcome = "measurement", direction = "lower", sd = "12",
      compare = "control", control = "placebo", baseline = "-3", gain = "-6",
      arms = "low\nhigh"
    )
  )
}

design_form <- function(design) {
  binary <- identical(design$range, c(0, 1)) && is.null(design$sd)
  score <- is_bounded(design) && !binary
  typed <- function(x, scale = 1) as_text(as_typed(scale * x[is.finite(x)]))
  means <- lapply(design[c("threshold", "target")], typed, 100^binary)
  cohort <- design$rule$args$cohort %||% 1
  if (has_control(design)) {
    names(means) <- c("lead", "gain")
  }
  rlang::exec(
    fill_form, !!!means,
    outcome = if (binary) "binary" else if (score) "score" else "measurement",
    direction = design$direction, sd = typed(design$sd),
    lowest = if (score) typed(design$range[[1]]),
    highest = if (score) typed(design$range[[2]]),
    compare = if (has_control(design)) "control", control = design$control,
    baseline = if (!is_bounded(design)) "0",
    delta = typed(design$delta, 100), power = typed(1 - design$beta, 100),
    cap = typed(design$max_per_arm), total = typed(design$max_n),
    looks = if (design$batch > 1) "batch" else if (cohort > 1) "cohort",
    size = typed(utils::head(setdiff(c(design$batch, cohort), 1), 1)),
    delay = typed(design$delay), rule = "given", policy = "given"
  )
}

# Without the dust of arithmetic, so that the script can spell it exactly.
as_typed <- function(x) {
  as.double(sprintf("%.14g", x))
}

field_labels <- function(form) {
  value <- if (identical(form$outcome, "binary")) "rate" else "mean"
  c(
    outcome = "Kind of outcome", direction = "Which is better",
    lowest = "Lowest possible", highest = "Highest possible",
    sd = "Standard deviation", compare = "Compared with",
    threshold = paste("Historical", value),
    target = if (value == "rate") "Rate worth having" else "Mean worth having",
    control = "Control's name", baseline = paste("Control's", value),
    lead = "Difference to beat", gain = "Difference worth having",
    arms = "Arms to test", delta = "Type I error", power = "Power",
    cap = "Cap per arm", total = "Total budget",
    daily = "Participants a day", looks = "Results are reviewed",
    size = if (identical(form$looks, "cohort")) "Cohort size" else "Batch size",
    delay = "Delay", rule = "Stopping rule", policy = "Allocation",
    runs = "Simulated trials", seed = "Seed", scenarios = "Scenarios"
  )
}

varying_labels <- c("threshold", "target", "baseline", "size")

# The field behind each argument that the package's messages may name.
argument_fields <- function(form) {
  controlled <- identical(form$compare, "control")
  c(
    threshold = if (controlled) "lead" else "threshold",
    target = if (controlled) "gain" else "target",
    max_per_arm = "cap", max_n = "total", sd = "sd", baseline = "baseline",
    delta = "delta", arms = "arms", control = "control", delay = "delay",
    direction = "direction", runs = "runs", seed = "seed"
  )
}

# A condition as the page shows it: its `text`, with the form's names for
# arguments, and the `field` that it concerns, if any.
form_problem <- function(condition, form, field = NULL) {
  text <- cli::ansi_strip(paste(
    c(rlang::cnd_header(condition), condition[["body"]]),
    collapse = " "
  ))
  text <- gsub("\\s+", " ", text)
  fields <- argument_fields(form)
  quoted <- sprintf("`%s`", names(fields))
  places <- vapply(quoted, regexpr, 0L, text, fixed = TRUE)
  first <- fields[places > 0][which.min(places[places > 0])]
  labels <- sprintf("`%s`", field_labels(form)[fields])
  for (i in seq_along(fields)) {
    text <- gsub(quoted[[i]], labels[[i]], text, fixed = TRUE)
  }
  text <- gsub("`beta`", "the type II error", text, fixed = TRUE)
  text <- gsub("`([A-Z][^`]+)`", "\u201c\\1\u201d", text)
  if (inherits(condition, "goodarm_error_guarantee")) {
    first <- "rule"
  }
  new_form_problem(text, field %||% if (length(first) > 0) unname(first))
}

# One that `waits` goes away when the user asks for the work.
new_form_problem <- function(text, field = NULL, waits = FALSE) {
  structure(
    list(text = text, field = field, waits = waits),
    class = "gai_form_problem"
  )
}

is_form_problem <- function(x) {
  inherits(x, "gai_form_problem")
}
