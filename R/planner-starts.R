# The forms that the planner starts from: examples, a design, or a link.

fill_form <- function(...) {
  blank <- lapply(all_questions(), `[[`, "default")
  utils::modifyList(blank, Filter(length, rlang::list2(...)))
}

example_forms <- function() {
  list(
    "Phase II trial" = fill_form(
      threshold = "20", target = "40", arms = "10 mg\n20 mg\n40 mg\n80 mg",
      cap = "49"
    ),
    "One good arm of 30" = fill_form(
      threshold = "20", target = "40", arms = "30", n_good = "1"
    ),
    "Website test" = fill_form(
      compare = "control", control = "current", baseline = "3", gain = "0.6",
      arms = "new headline\nshorter form\nfree delivery",
      daily = "5,000", review = "daily"
    ),
    "Blood pressure trial" = fill_form(
      outcome = "measurement", direction = "lower", sd = "12",
      compare = "control", control = "placebo", baseline = "-3", gain = "-6",
      arms = "low\nhigh", delta = "2.5", review = "looks", binding = "FALSE",
      accrual = "12", follow_up = "1", dropout = "10", covariates = "baseline",
      correlation = "0.6"
    ),
    "Survival trial" = fill_form(
      outcome = "time", control = "standard", median = "9", hazard = "0.67",
      arms = "new", delta = "2.5", looks = "3", binding = "FALSE",
      accrual = "20",
      follow_up = "12"
    )
  )
}

# A design ---------------------------------------------------------------------

check_form_holds <- function(design, call = caller_env()) {
  check_real_data(design, call)
  outcome <- design$outcome$args
  obstacle <- if (!is.null(named_arms(design))) {
    "settings that differ by arm"
  } else if (has_callback(design$policy) || has_callback(design$rule)) {
    "a custom policy or rule"
  } else if (length(design$rule$args$looks) > 1) {
    "looks at given sizes"
  } else if (!all(names(design$policy$args$ratio) %in% design$control)) {
    "a ratio for an arm other than the control"
  } else if (sum(is.finite(design$range)) == 1) {
    "a range with only one limit"
  } else if (isTRUE(outcome[["log"]]) || isTRUE(outcome[["known"]])) {
    "a known SD, or estimates of ratios"
  }
  if (!is.null(obstacle)) {
    fail("argument", c(
      "The planner can't show a {.arg design} with {obstacle}.",
      i = "Plan it with {.fn gai_budget} and {.fn gai_operating}."
    ), call = call)
  }
}

design_form <- function(design) {
  form <- fill_form(!!!design_choices(design), rule = "given", policy = "given")
  ratio <- design$policy$args$ratio
  values <- Filter(length, c(
    ratio = if (!is.null(ratio)) paste0("1:", ratio),
    accrual = if (form$review == "daily") design$batch,
    design[setdiff(names(design), c("rule", "policy", "outcome"))],
    design$rule$args, design$policy$args, design$outcome$args,
    list(arms = design$for_arms),
    lowest = design$range[[1]], highest = design$range[[2]],
    power = 1 - design$beta - early_loss(design),
    baseline = if (!is_bounded(design)) 0
  ))
  asked <- asked_questions(form)
  for (name in intersect(names(asked), names(values))) {
    value <- values[[name]]
    if (is.numeric(value)) {
      scale <- 100^in_percent(asked[[name]], form)
      value <- if (asked[[name]]$kind == "margin") abs(value) else value
      value <- if (is.finite(value)) as_text(as_typed(scale * value)) else ""
    }
    form[[asked[[name]]$id]] <- paste(value, collapse = "\n")
  }
  form
}

# The answers that decide which questions are asked.
design_choices <- function(design) {
  daily <- is.null(design$accrual) ||
    (design$accrual == design$batch && design$time_unit == "day")
  list(
    outcome = outcome_choice(design),
    test = if (identical(design$outcome$name, "estimate")) "large",
    compare = if (has_control(design)) "control",
    aim = if (has_control(design)) aim_of(design, counts_events(design)),
    review = if (design$totals && design$batch > 1 && daily) {
      "daily"
    } else if (!is.null(design$rule$args$looks)) {
      "looks"
    } else if (design$batch > 1) {
      "batch"
    } else if (isTRUE(design$rule$args$cohort > 1)) {
      "cohort"
    }
  )
}

outcome_choice <- function(design) {
  if (counts_events(design)) {
    "time"
  } else if (is_bounded(design)) {
    if (all(design$range == 0:1) && is.null(design$sd)) "binary" else "score"
  } else {
    # An estimate with no SD is planned as a rate, if its baseline could be one.
    rates <- identical(design$outcome, outcome_estimate()) &&
      isTRUE(design$baseline > 0 && design$baseline < 1)
    if (rates) "binary" else "measurement"
  }
}

# What the threshold of a controlled design or study asks for.
aim_of <- function(x, timed) {
  gain <- sign(x$threshold - timed) * better_sign(x)
  c("non-inferiority", "superiority", "minimum")[[gain + 2]]
}

better_sign <- function(x) {
  if (identical(x$direction, "lower")) -1 else 1
}

# The given design's settings that its form has no field for. They still apply.
kept_settings <- function(design) {
  form <- design_form(design)
  held <- c(
    names(asked_questions(form)), "threshold", "range", "sd", "beta", "lost",
    "for_arms", if (form$review == "daily") c("batch", "totals", "time_unit")
  )
  usual <- gai_design(0.5)
  changed <- function(name) !identical(design[[name]], usual[[name]])
  unclass(design)[Filter(changed, setdiff(names(design), held))]
}

# A link -----------------------------------------------------------------------

# Its query has the answers that are not the default, and a line of any edited
# scenario for each cell. "end" shows that it was not cut short.
link_query <- function(form, scenarios = NULL, given = FALSE) {
  answers <- c(
    plan = "1", start = if (given) "design",
    unlist(form)[unlist(form) != unlist(fill_form())],
    rlang::set_names(vapply(scenarios, paste, "", collapse = "\n"), "scenario")
  )
  encoded <- vapply(answers, function(text) {
    utils::URLencode(text, reserved = TRUE, repeated = TRUE)
  }, "")
  paste0("?", paste0(names(answers), "=", encoded, "&", collapse = ""), "end")
}

# The `form`, the `scenarios` and whether it rests on a `given` design, or NULL
# if the `address` holds no plan. A browser may add fields of its own.
read_link <- function(address, given = FALSE, call = caller_env()) {
  damaged <- function(why) {
    message <- paste("The link can't be used:", why)
    fail("argument", message, call = call, env = caller_env())
  }
  # A character that no address has becomes a broken escape.
  address <- gsub(
    "[^!-~]", "%", trimws(valid_spelling(address)), useBytes = TRUE
  )
  fields <- strsplit(sub("#.*", "", sub("^[^?]*[?]?", "", address)), "&")[[1]]
  ids <- sub("=.*", "", fields)
  questions <- do.call(c, unname(planner_questions(given)))
  if (!any(ids %in% c("plan", "end", names(questions)))) {
    return(NULL)
  }
  ends <- match(c("plan=1", "end"), sub("^end=$", "end", fields))
  if (!isTRUE(ends[[1]] < ends[[2]]) || nchar(address) > planner_limits$link) {
    damaged("it is cut short, or is not one that the planner wrote.")
  }
  inside <- seq(ends[[1]], ends[[2]] - 1)[-1]
  ids <- ids[inside]
  texts <- vapply(sub("^[^=]*=?", "", fields[inside]), decode_answer, "")
  if ("start" %in% ids && !given) {
    damaged("it rests on a design that was given to the planner.")
  }
  fits <- vapply(seq_along(ids), function(i) {
    question <- questions[[ids[[i]]]]
    lines <- ids[[i]] == "scenario" ||
      isTRUE(question$kind %in% c("arms", "names"))
    !is.na(texts[[i]]) && (lines || !grepl("\n", texts[[i]])) &&
      texts[[i]] %in% (question$choices %||% texts[[i]])
  }, NA)
  scenario <- ids == "scenario"
  known <- ids %in% c("start", names(questions)) & !duplicated(ids)
  faulty <- ids[!(fits & (known | scenario))]
  if (length(faulty) > 0) {
    damaged("its part {.val {shorten(faulty[[1]])}} is damaged.")
  }
  answers <- stats::setNames(as.list(texts), ids)[ids %in% names(questions)]
  list(
    form = fill_form(!!!answers), given = "start" %in% ids,
    scenarios = strsplit(paste0(texts, "\n"), "\n")[which(scenario)]
  )
}

# NA unless it is text.
decode_answer <- function(encoded) {
  if (grepl("%(?![0-9A-F]{2})|%00", encoded, ignore.case = TRUE, perl = TRUE)) {
    return(NA_character_)
  }
  iconv(utils::URLdecode(encoded), "UTF-8", "UTF-8")
}

# What a page at this `query` opens on: its menu of `starts`, the `form`, any
# `scenarios`, and any `problem` with the link. The `usual` link is for a query
# with none.
open_on <- function(query, starts, usual = NULL) {
  link <- or_error(
    read_link(query, "Your design" %in% names(starts)) %||% usual
  )
  if (is.null(link) || rlang::is_error(link)) {
    return(list(starts = starts, form = starts[[1]], problem = link))
  }
  if (!link$given) {
    starts <- c(list("Your link" = link$form), starts)
  }
  c(link, list(starts = starts))
}
