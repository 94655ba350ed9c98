# The planner's questions. A *form* holds each field's text as it was typed, and
# a *study* the checked values.

# A question is one entry in planner_questions(), from which come its field, its
# reading, its messages and its place in the script.
#
# * In the `label`, "{}" stands for "rate" or "mean".
# * `kind` is a case of read_answer(), which passes `...` on as limits.
# * It is asked `when` an expression in the choices is true. The browser
#   evaluates it too, so it has only ==, !=, && and ||.
# * The study holds the answer under its `argument`, by default the entry's
#   name. It is passed to the "design", "rule" or "policy" that it `sets`.
# * The arrow keys move it by `step`, and `doubt()` may ask about a slip.
question <- function(label, kind, default = "", ..., hint = NULL, when = TRUE,
                     choices = NULL, argument = NULL, sets = "", step = 1,
                     doubt = NULL) {
  list(
    label = label, kind = kind, default = default, limits = list(...),
    hint = hint, when = when, choices = choices, argument = argument,
    sets = sets, step = step, doubt = doubt
  )
}

# By group, in the order in which they are shown and read.
planner_questions <- function(given = TRUE) {
  choice <- function(label, choices, ...) {
    question(label, "choice", choices[[1]], choices = choices, ...)
  }
  part <- function(label, offers) {
    choice(label, c(
      "Choose for me" = "auto", "As in your design" = if (given) "given",
      stats::setNames(names(offers), vapply(offers, `[[`, "", "words"))
    ))
  }
  columns <- function(label, hint, when) {
    question(
      label, "names",
      hint = hint, when = when, sets = "design", doubt = doubt_names
    )
  }
  timed <- quote(outcome == "time")
  untimed <- quote(outcome != "time")
  score <- quote(outcome == "score")
  historical <- bquote(.(untimed) && compare == "historical")
  differs <- bquote(.(untimed) && compare == "control")
  controlled <- bquote(.(timed) || compare == "control")
  reviewed <- function(how) bquote(.(untimed) && review == .(how))
  not_daily <- bquote(.(timed) || review != "daily")
  list(
    question = list(
      outcome = choice("Kind of outcome", c(
        "Yes or no" = "binary", "A measurement" = "measurement",
        "A score with limits" = "score", "Time to an event" = "time"
      )),
      direction = choice(
        "Which is better", c(Higher = "higher", Lower = "lower"),
        when = untimed
      ),
      event = choice(
        "The event is",
        c("Bad, as death is" = "lower", "Good, as cure is" = "higher"),
        when = timed, argument = "direction"
      ),
      lowest = question("Lowest possible", "mean", "0", when = score),
      highest = question("Highest possible", "mean", "10", when = score),
      compare = choice(
        "Compared with",
        c("A historical value" = "historical", "A control arm" = "control"),
        when = untimed
      ),
      aim = choice("To show", when = controlled, c(
        Superiority = "superiority", "Non-inferiority" = "non-inferiority",
        "A minimum benefit" = "minimum"
      )),
      sd = question(
        "Standard deviation", "number",
        min = 0, open = "lower", hint = "Of one outcome; a guess",
        when = bquote(outcome == "measurement" || .(score)), sets = "design"
      ),
      threshold = question(
        "Historical {}", "mean",
        hint = "The threshold to beat", when = historical, sets = "design",
        doubt = doubt_fraction
      ),
      target = question(
        "Target {}", "mean",
        optional = TRUE, hint = "Worth having; sets the power",
        when = historical, sets = "design", doubt = doubt_fraction
      ),
      control = question(
        "Control's name", "name", "control",
        when = controlled, sets = "design"
      ),
      baseline = question(
        "Control's {}", "mean",
        hint = "What you expect of it", when = differs, sets = "design",
        doubt = doubt_fraction
      ),
      median = question(
        "Control's median", "number",
        min = 0, open = "lower", hint = "Time to the event; a guess",
        when = timed
      ),
      lead = question(
        "Difference to beat", "difference",
        hint = "Threshold; arm minus control", step = 0.1,
        when = bquote(.(differs) && aim == "minimum"), argument = "threshold",
        sets = "design", doubt = doubt_difference(rivals_mean)
      ),
      allowed = question(
        "Non-inferiority margin", "margin",
        hint = "How much worse an arm may be", step = 0.1,
        when = bquote(.(differs) && aim == "non-inferiority"),
        argument = "threshold", sets = "design", doubt = doubt_fraction
      ),
      gain = question(
        "Difference worth having", "difference",
        optional = TRUE, hint = "Target; arm minus control", step = 0.1,
        when = bquote(.(differs) && aim != "non-inferiority"),
        argument = "target",
        sets = "design", doubt = doubt_difference(`>`)
      ),
      expected = question(
        "Expected difference", "difference", "0",
        optional = TRUE, hint = "Target; arm minus control", step = 0.1,
        when = bquote(.(differs) && aim == "non-inferiority"),
        argument = "target",
        sets = "design", doubt = doubt_difference(`>`)
      ),
      hazard_limit = question(
        "Hazard ratio to rule out", "number",
        min = 0, open = "lower", hint = "Threshold, or margin", step = 0.01,
        when = bquote(.(timed) && aim != "superiority"), argument = "threshold",
        sets = "design"
      ),
      hazard = question(
        "Target hazard ratio", "number",
        min = 0, open = "lower", hint = "Arm over control", step = 0.01,
        when = timed, argument = "target", sets = "design"
      ),
      arms = question(
        "Arms to test", "arms", "4",
        hint = "A name a line, or how many", doubt = doubt_names
      ),
      delta = question(
        "Type I error", "percent", "5",
        ends = c(0, 1), hint = "One-sided, over all arms", sets = "design",
        doubt = doubt_fraction
      ),
      power = question("Power", "percent", "80", ends = c(0.01, 1)),
      n_good = question(
        "Good arms wanted", "count",
        optional = TRUE, hint = "1 if one will do; blank for all",
        when = untimed, sets = "design"
      ),
      test = choice(
        "Test", c(Exact = "exact", "Large-sample" = "large"),
        hint = "Exact holds at any size",
        when = bquote(
          .(untimed) && (compare == "control" || outcome != "binary")
        )
      )
    ),
    participants = list(
      cap = question(
        "Cap per arm", "count",
        max = 1e9, optional = TRUE, hint = "Blank finds what is needed",
        argument = "max_per_arm", sets = "design"
      ),
      events = question(
        "Events", "count",
        optional = TRUE, hint = "In an arm and the control; blank finds them",
        when = timed
      ),
      total = question(
        "Total budget", "count",
        max = 1e9, optional = TRUE, hint = "Most in all; may be blank",
        when = untimed, step = 10, argument = "max_n", sets = "design"
      ),
      review = choice("Results are reviewed", when = untimed, c(
        "As often as helps" = "each", "At planned looks" = "looks",
        "In cohorts on an arm" = "cohort", "In batches" = "batch",
        "Once a day" = "daily"
      )),
      looks = question(
        "Looks", "count", "4",
        max = 1000, hint = "Evenly spaced, to the cap",
        when = bquote(.(timed) || review == "looks"), sets = "rule"
      ),
      cohort = question(
        "Cohort size", "count", "10",
        max = 1000, when = reviewed("cohort"), sets = "rule"
      ),
      batch = question(
        "Batch size", "count", "10",
        max = limits$batch, when = reviewed("batch"), sets = "design"
      ),
      daily = question(
        "Participants a day", "count",
        max = limits$batch, hint = "In all arms", when = reviewed("daily"),
        argument = "accrual", sets = "design"
      ),
      time_unit = choice(
        "Time is counted in",
        stats::setNames(time_units, paste0(capitalise(time_units), "s")),
        when = not_daily, sets = "design"
      ),
      accrual = question(
        "Accrual", "number",
        min = 0, open = "lower", optional = TRUE, when = not_daily,
        hint = "In all arms, a unit of time", sets = "design"
      ),
      follow_up = question(
        "Follow-up", "number",
        min = 0, optional = TRUE, sets = "design",
        hint = "Last entry to last outcome"
      )
    ),
    conduct = list(
      dropout = question(
        "Dropout", "percent",
        ends = c(0, 0.9), closed = TRUE, optional = TRUE,
        hint = "Outcomes that never come", sets = "design",
        doubt = doubt_fraction
      ),
      lost = choice("A lost outcome is", when = untimed, c(
        "Choose for me" = "auto", "Left out" = "drop",
        "The worst case" = "worst_case"
      )),
      ratio = question(
        "Ratio", "ratio",
        hint = "Arm to control, such as 3:2", when = controlled, sets = "policy"
      ),
      extend = question(
        "Room to extend", "number",
        min = 1, optional = TRUE, step = 0.1, when = differs, sets = "rule",
        hint = "2 may double the cap, if outcomes vary more than guessed"
      ),
      strata = columns("Strata", "Such as site; a name a line", controlled),
      sites = question(
        "Sites", "count",
        optional = TRUE, hint = "How many strata there are", when = controlled,
        sets = "design"
      ),
      covariates = columns(
        "Covariates", "Known at entry; a name a line", differs
      ),
      correlation = question(
        "Their correlation", "number",
        min = -0.99, max = 0.99, optional = TRUE, step = 0.1,
        hint = "With the outcome; a guess", when = differs, sets = "design"
      ),
      spare_arms = question(
        "Spare arms", "count",
        min = 0, max = planner_limits$arms, optional = TRUE, when = untimed,
        hint = "Places for arms that join later", sets = "design"
      ),
      binding = question(
        "A futility stop", "flag",
        choices = c("Is final" = "", "May be overruled" = "FALSE"),
        sets = "rule"
      )
    ),
    more = list(
      rule = part("Stopping rule", planner_offers$rule),
      policy = part("Allocation", planner_offers$policy),
      runs = question(
        "Simulated trials", "count",
        min = 100, max = 1e6, optional = TRUE, step = 100,
        hint = "Blank suits the study's size"
      ),
      seed = question(
        "Seed", "count", "1", min = 0, max = .Machine$integer.max
      ),
      delay = question(
        "Delay", "count", "0",
        min = 0, max = limits$batch, optional = TRUE, when = untimed,
        hint = "How many more join before an outcome is known", sets = "design"
      )
    )
  )
}

all_questions <- function() {
  do.call(c, unname(planner_questions()))
}

# The questions that this form asks, each with its `id`, named by argument.
asked_questions <- function(form) {
  asked <- list()
  questions <- all_questions()
  for (id in names(questions)) {
    question <- questions[[id]]
    if (eval(question$when, form, baseenv())) {
      asked[[question$argument %||% id]] <- c(question, id = id)
    }
  }
  asked
}

field_label <- function(question, form) {
  value <- if (form$outcome == "binary") "rate" else "mean"
  sub("{}", value, question$label, fixed = TRUE)
}

# Without the dust of arithmetic, so that the script can spell it exactly.
as_typed <- function(x) {
  as.double(sprintf("%.14g", x))
}

in_percent <- function(question, form) {
  question$kind == "percent" ||
    (form$outcome == "binary" &&
      question$kind %in% c("mean", "difference", "margin"))
}
