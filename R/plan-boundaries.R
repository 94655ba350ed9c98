#' Stopping boundaries
#'
#' For binary outcomes with no control, the counts of successes at which an arm
#' earns each label. The result prints as a protocol shows it, with a row
#' wherever a boundary changes, and anyone can check a label against it.
#'
#' A success is the top of the design's range. With `direction = "lower"` it is
#' unwelcome, and the printed table and the plot call it an event. With
#' `restart`, counts start again at each label.
#'
#' For [rule_optimal()] against a control, the table has a row for each look,
#' with the boundaries as z values and as differences. They are approximate,
#' since an exact test decides; the differences also rest on the design's
#' guesses of `sd` or `baseline`, `correlation` and `dropout`.
#'
#' Otherwise there is no table if a label depends on more than the arm's own
#' count: under [rule_plugin()], [rule_deadline()] or `error = "fdr"`, against a
#' `control`, or for outcomes with no bounds.
#'
#' @param design A [design][gai_design], or a named list of them.
#' @param arms The number of arms, or their names. The oracle rule's boundaries
#'   depend on the true means, so it needs an [instance][instances] instead.
#' @param n A vector of whole numbers: the arm's numbers of outcomes, such as
#'   `1:200`. `NULL` takes every number up to the design's `max_per_arm`.
#' @return A data frame with a row per `design` and `n`, and per `arm` for the
#'   oracle rule or settings by arm. The arm is good with `good_at_least`
#'   successes or more, and bad with `bad_at_most` or fewer; `NA` means that no
#'   count is enough, or that `n` is past the cap. With `direction = "lower"`
#'   those two count failures, and `good_at_most` and `bad_at_least` are added,
#'   in successes. Against a control the columns are instead `look`, its `n`
#'   participants on the arm, `z_efficacy`, `z_futility`, and the differences
#'   `efficacy` and `futility`; an infinite one means no stopping at that look.
#' @family planning
#' @examples
#' design <- gai_design(
#'   threshold = 0.2, target = 0.4, max_per_arm = 49, rule = rule_optimal()
#' )
#' gai_boundaries(design, arms = 4)
#' autoplot(gai_boundaries(design, arms = 4))
#'
#' endless <- gai_design(threshold = 0.3, rule = rule_portfolio())
#' gai_boundaries(endless, arms = 4, n = c(10, 20, 50, 100))
#' @export
gai_boundaries <- function(design, arms, n = NULL) {
  call <- environment()
  designs <- check_designs(design)
  arms <- arms_or_own(arms, designs[[1]], call)
  means <- if (inherits(arms, "gai_instance")) check_instance(arms)$means
  specs <- lapply(designs, function(design) {
    check_has_boundaries(specify(design), means, call)
    specify(design, names(means) %||% planned_arms(design, arms, call), call)
  })
  by_arm <- any(vapply(specs, function(spec) {
    spec$rule$needs_truth || !is.null(named_arms(spec))
  }, NA))
  tables <- lapply(specs, tabulate_limits, means, n, by_arm, call)
  if (varies(vapply(tables, function(table) is.null(table[["look"]]), NA))) {
    fail("argument", c(
      "Boundaries on counts and on z values can't share a table.",
      i = "Call {.fn gai_boundaries} apart for the designs with a control."
    ))
  }
  columns <- unique(unlist(lapply(tables, names)))
  table <- bind_tables(Map(function(table, name) {
    table[setdiff(columns, names(table))] <- NA_real_
    new_table(design = name, !!!table)
  }, tables, names(designs)))
  plan <- new_plan(table, "gai_boundaries", character())
  attr(plan, "explanation")$sections <- unname(Map(function(spec, name) {
    boundary_section(spec, means, name, length(specs) > 1, is.null(n))
  }, specs, names(designs)))
  plan
}

check_has_boundaries <- function(spec, means, call) {
  obstacle <- spec$rule$table_obstacle %||%
    if (spec$rule$needs_truth && is.null(means)) {
      "The {spec$rule$title} rule needs the true means. Give an instance as
      {.arg arms}."
    }
  if (!is.null(obstacle)) {
    fail(
      "method", c("This design has no boundary table.", i = obstacle),
      call = call
    )
  }
}

tabulate_limits <- function(spec, means, n, by_arm, call) {
  arms <- which(!spec$arms$control)
  first <- if (by_arm) boundary_groups(spec, means)[arms] else arms[[1]]
  tables <- Map(function(table, position) {
    new_table(!!!table, !!!look_calendar(table$n, position, spec))
  }, spec$rule$boundaries(spec, first, n, means, call), first)
  new_table(
    arm = if (by_arm) rep(spec$arms$name[arms], vapply(tables, nrow, 0L)),
    !!!bind_tables(tables)
  )
}

# As a protocol shows them -----------------------------------------------------

# Enough for any cap that the optimal rule takes.
most_boundary_rows <- 5000

# What a design's tables print with: one table for each group of arms that share
# one. `complete` says that they have every n up to the cap.
boundary_section <- function(spec, means, name, named, complete) {
  groups <- unname(split(spec$arms$name, boundary_groups(spec, means)))
  lower <- spec$direction == "lower"
  key <- c(
    spec$rule$describe_table(spec, complete),
    if (!is.null(spec$accrual) && spec$policy$fixes_split) {
      sprintf(
        "Times, and the numbers enrolled in all arms by then, are for %s, if no
        arm has stopped.", describe_accrual(spec)
      )
    }
  )
  terms <- c(
    sprintf(
      "An arm stops the first time that it meets the boundary for %s.",
      paste(label_terms(spec), collapse = " or for ")
    ),
    if (any(is.finite(spec$arms$cap)) && !spec$rule$decides) {
      "An arm that reaches its cap between the boundaries ends undecided."
    },
    if (has_overrun(as_planned(spec$design))) {
      "More may join an arm while the outcomes that decide it are awaited."
    },
    if (spec$restart) "After each label the open arms' counts start again.",
    if (is.finite(spec$max_n) || spec$n_good < spec$compared) {
      sprintf("The study stops %s.", describe_stopping(spec))
    },
    sprintf(
      "These are the %s rule's boundaries for a study of %s.", spec$rule$title,
      describe_arms(spec)
    ),
    describe_guarantee(spec)
  )
  list(
    design = name, lower = lower, complete = complete,
    time_unit = spec$time_unit, counts = spec$outcome$counts,
    gap = if (has_control(spec)) name_gap(spec) else "estimate",
    aimed = seeks_effect(spec), arms = vapply(groups, `[[`, "", 1),
    headings = vapply(groups, boundary_heading, "", spec, means, name[named]),
    notes = squish(as_paragraphs(key, terms))
  )
}

boundary_heading <- function(arms, spec, means, design_name) {
  arm <- spec_arm(spec, match(arms[[1]], spec$arms$name))
  whose <- if (length(arms) < sum(!spec$arms$control)) {
    paste(if (length(arms) == 1) "arm" else "arms", join_words(arms, Inf))
  } else if (length(arms) == 1) {
    if (has_control(spec)) "one arm against the control" else "a single arm"
  } else {
    paste("each of", count_of(length(arms), "arm"))
  }
  values <- c(
    threshold = arm$threshold, target = arm$target,
    margin = if (spec$margin > 0) spec$margin,
    `true mean` = if (spec$rule$needs_truth) means[[arm$name]]
  )
  settings <- c(
    paste(names(values), format_setting(values))[!is.na(values)],
    if (is.finite(arm$cap)) {
      paste0(
        "at most ", count_of(arm$cap, spec$outcome$counts),
        if (spec$rule$extend > 1) " before re-estimation"
      )
    }
  )
  whose <- paste(c(whose, describe_each(design_name)), collapse = " in design ")
  sprintf("Stopping boundaries for %s (%s)", whose, toString(settings))
}

#' @export
print.gai_boundaries <- function(x, ...) {
  print_boundaries(x)
}

# A protocol states the `guarantee` itself.
print_boundaries <- function(x, guarantee = TRUE) {
  explanation <- attr(x, "explanation")
  table <- plain_table(x)
  if (!is.list(explanation) || is.null(explanation$sections) ||
    !identical(table, explanation$table)) {
    return(print.gai_plan(x))
  }
  for (i in seq_along(explanation$sections)) {
    section <- explanation$sections[[i]]
    cat(if (i > 1) "\n")
    for (j in seq_along(section$arms)) {
      own <- table$design == section$design &
        (table[["arm"]] %||% section$arms[[j]]) == section$arms[[j]]
      cat_paragraph(section$headings[[j]])
      cat("\n")
      if (is.null(table[["look"]])) {
        cat_table(boundary_changes(table[own, ], section), most_boundary_rows)
      } else {
        cat_rows(boundary_looks(table[own, ], section))
      }
      cat("\n")
    }
    cat_paragraph(section$notes[[1]])
    if (guarantee) {
      cat("\n")
      cat_paragraph(section$notes[[2]])
    }
  }
  invisible(x)
}

boundary_looks <- function(table, section) {
  differences <- c(table$futility, table$efficacy)
  size <- stats::median(abs(differences[is.finite(differences)]))
  decimals <- min(max(2 - floor(log10(size)), 0), 12)
  gap <- section[["gap"]] %||% "difference"
  signs <- if (section$lower) c(">=", "<=") else c("<=", ">=")
  cells <- function(x, sign, decimals = 2) {
    ifelse(is.finite(x), paste(sign, format(
      format_fixed(x, decimals), justify = "right"
    )), "never")
  }
  new_table(
    Look = format_count(table$look),
    !!!headed(
      paste0(section$counts %||% "participant", "s"), format_count(table$n)
    ),
    !!!calendar_columns(table, section),
    `Futility z` = cells(table$z_futility, "<="),
    `Efficacy z` = cells(table$z_efficacy, ">="),
    !!!headed(
      paste("Futility", gap), cells(table$futility, signs[[1]], decimals)
    ),
    !!!headed(
      paste("Efficacy", gap), cells(table$efficacy, signs[[2]], decimals)
    )
  )
}

# A row for each stretch of consecutive n with the same two limits.
boundary_changes <- function(table, section) {
  good <- if (section$lower) table$good_at_most else table$good_at_least
  bad <- if (section$lower) table$bad_at_least else table$bad_at_most
  changes <- function(x) diff(replace(x, is.na(x), -1)) != 0
  starts <- c(TRUE, diff(table$n) != 1 | changes(good) | changes(bad))
  from <- which(starts)
  to <- c(from[-1] - 1, nrow(table))
  blank <- is.na(good[from]) & is.na(bad[from])
  shown <- !(section$complete & blank) | all(blank)
  from <- from[shown]
  to <- to[shown]
  counts <- function(x) replace(format_count(x), is.na(x), "-")
  columns <- list(
    ifelse(
      from == to, counts(table$n[from]),
      paste(counts(table$n[from]), "to", counts(table$n[to]))
    ),
    counts(bad[from]), counts(good[from])
  )
  headers <- paste(
    if (isTRUE(section$aimed)) {
      c(" Futility if", " Efficacy if")
    } else {
      c(" Bad if", " Good if")
    },
    if (section$lower) "events" else "successes",
    c("at most", "at least")[if (section$lower) 2:1 else 1:2]
  )
  new_table(
    !!!stats::setNames(columns, c("Outcomes", headers)),
    !!!calendar_columns(table[from, ], section)
  )
}

calendar_columns <- function(table, section) {
  if (!anyNA(table[["time"]] %||% NA)) {
    time <- format_number(round_time(table$time, section), 7)
    stats::setNames(
      list(time, format_count(table$enrolled)),
      c(capitalise(section$time_unit), "Enrolled")
    )
  }
}
