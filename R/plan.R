# What the planning functions share. A plan is a data frame that prints with
# words.

plan_methods <- c("auto", "exact", "simulate")

# How to work out a goal: "exact" or "simulate". For the goal "operating" it is
# "mixed" if the chances can be exact, but not the sample sizes.
choose_method <- function(method, problem, goal, horizon, call) {
  obstacle <- exact_obstacle(problem, goal, horizon)
  if (method == "exact" && !is.null(obstacle)) {
    fail("method", c(
      "There is no exact answer for {problem_title(problem)}.",
      x = "It needs simulation, because {obstacle}."
    ), call = call)
  }
  if (method != "auto" || is.null(obstacle)) {
    return(sub("auto", "exact", method))
  }
  problem$design <- without_overrun(problem$design)
  mixed <- goal == "operating" && is.null(exact_obstacle(problem, goal, Inf))
  if (mixed) "mixed" else "simulate"
}

# Clopper and Pearson's 95% interval.
binomial_interval <- function(successes, runs) {
  list(
    lower = stats::qbeta(0.025, successes, runs - successes + 1),
    upper = stats::qbeta(0.975, successes + 1, runs - successes)
  )
}

# `obstacles` has a reason, or NULL, for each of the `titles`.
report_obstacles <- function(obstacles, titles, call) {
  failed <- which(lengths(obstacles) > 0)
  lines <- sprintf("For {titles[[%d]]}: {obstacles[[%d]]}", failed, failed)
  lines <- rlang::set_names(utils::head(lines, 5), "x")
  if (length(failed) == length(titles)) {
    fail("unreachable", c("The goal can't be reached.", lines), call = call)
  }
  if (length(failed) > 0) {
    caution("unreachable", c(
      "The goal can't be reached in {length(failed)} row{?s}, left as NA.",
      lines
    ))
  }
}

# The `paragraphs` describe the table as it was made, so one that has since been
# subset or edited prints as a plain table. `...` is anything else that the
# class's methods need.
new_explained <- function(table, class, paragraphs, ...) {
  structure(
    table,
    class = c(class, "data.frame"),
    explanation = list(
      format = format_version, table = table, paragraphs = paragraphs, ...
    )
  )
}

# A plan prints a few `paragraphs`, and leaves the `details` to summary().
new_plan <- function(table, class, paragraphs, details = NULL, ...) {
  new_explained(
    table, c(class, "gai_plan"), squish(paragraphs),
    details = squish(details), ...
  )
}

# NULL if the table has been edited.
explanation_of <- function(x) {
  explanation <- attr(x, "explanation")
  if (is.list(explanation) &&
    identical(as.list(plain_table(x)), as.list(explanation$table))) {
    explanation
  }
}

print_explained <- function(x, format_table, show = cat_table) {
  explanation <- explanation_of(x)
  if (is.null(explanation)) {
    print(plain_table(x))
    return(invisible(x))
  }
  show(format_table(plain_table(x)))
  paragraphs <- explanation$paragraphs
  if (length(explanation[["details"]]) > 0) {
    last <- length(paragraphs)
    paragraphs[[last]] <- paste(paragraphs[[last]], "See summary() for more.")
  }
  for (paragraph in paragraphs) {
    cat("\n")
    cat_paragraph(paragraph)
  }
  invisible(x)
}

#' A plan with all its assumptions
#'
#' A plan prints its table and a few lines. Its summary goes on to say what was
#' assumed, what the designs beside it are, and how precise the figures are.
#'
#' @param object The result of [gai_budget()], [gai_operating()],
#'   [gai_sample_size()] or another planning function.
#' @param ... Passed to the method for data frames.
#' @return The table that [summary()] gives for any data frame. It prints as the
#'   plan in full, unless the plan has been edited or has no more to say.
#' @family planning
#' @examples
#' design <- gai_design(
#'   threshold = 0.1, target = 0.3, max_per_arm = 30, rule = rule_optimal()
#' )
#' summary(gai_budget(design, arms = 1))
#' @export
summary.gai_plan <- function(object, ...) {
  columns <- summary(plain_table(object), ...)
  words <- explanation_of(object)
  if (length(words[["details"]]) == 0) {
    return(columns)
  }
  attr(object, "explanation")[c("paragraphs", "details")] <-
    list(c(words$paragraphs, words$details), NULL)
  structure(columns, plan = object, class = c("gai_plan_summary", "table"))
}

#' @export
print.gai_plan_summary <- function(x, ...) {
  print(attr(x, "plan"))
  invisible(x)
}

#' @export
as.data.frame.gai_plan <- function(x, ...) {
  plain_table(x)
}

# Columns that say nothing, or that the paragraphs give, are left out.
#' @export
print.gai_plan <- function(x, ...) {
  print_explained(x, function(table) {
    apart <- varying(table, c("design", "instance", "method"))
    # Only the first rows are shown, so one more stands in for all the rest.
    first <- utils::head(table, 61)
    names <- readable_data(first[setdiff(apart, "method")])
    shown <- new_table(
      Design = names[["design"]], Scenario = names[["instance"]],
      !!!plan_columns(first, class(x)[[1]]),
      Method = if ("method" %in% apart) {
        blank_missing(sub("simulate", "simulated", first$method), first$method)
      }
    )
    list2DF(lapply(shown, `[`, pmin(seq_len(nrow(table)), 61)))
  })
}

plan_columns <- function(table, class) {
  counts <- function(x) blank_missing(format_count(x), x)
  digits <- function(x, n = 3) blank_missing(format_number(signif(x, n), n), x)
  # "58 to 63", or NULL if the limits all print alike.
  limits <- function(format) {
    ends <- lapply(table[c("lower", "upper")], format)
    if (any(ends$lower != ends$upper)) {
      blank_missing(paste(ends$lower, "to", ends$upper), table$lower)
    }
  }
  switch(if (class == "gai_exact" && "n" %in% names(table)) "by_n" else class,
    gai_power = list(
      Assignments = counts(table$n), Power = format_chance(table$power),
      `95% limits` = limits(function(x) format_chance(round(x, 5)))
    ),
    gai_sample_size = list(
      `Sample size` = counts(table$n), `95% limits` = limits(counts),
      Expected = counts(table[["expected_full_n"]] %||% table$expected_n),
      `Fixed design` = if (!all(is.na(table$fixed_n))) counts(table$fixed_n)
    ),
    gai_detectable = list(
      Assignments = counts(table$n), `Detectable gap` = digits(table$gap),
      `95% limits` = limits(digits), `Arm's mean` = digits(table$mean, 4)
    ),
    gai_exact = list(
      Arm = table$arm, Mean = digits(table$mean, 4),
      Good = format_chance(table$good), Bad = format_chance(table$bad),
      Undecided = format_chance(round(table$cut_off, 8)),
      `Expected n` = format_size(table$expected_n),
      `Median n` = counts(table$median_n), `90% within` = counts(table$q90_n)
    ),
    by_n = list(
      Arm = table$arm, n = counts(table$n),
      Good = digits(table$good), Bad = digits(table$bad)
    ),
    table[setdiff(names(table), c("design", "instance", "method"))]
  )
}

# Those of the `columns` that tell rows apart.
varying <- function(table, columns) {
  Filter(function(column) length(unique(table[[column]])) > 1, columns)
}

describe_methods <- function(methods, job) {
  if (all(methods == "exact", na.rm = TRUE)) {
    return("The figures are exact.")
  }
  sprintf(
    "%s from %s (seed %s).",
    if (!"simulate" %in% methods) {
      "The chances are exact, and the sizes simulated"
    } else if (all(methods == "simulate", na.rm = TRUE)) {
      "The figures are simulated"
    } else {
      "Figures that are not exact are simulated"
    },
    count_of(job$runs, "run"), as_text(job$seed)
  )
}

# The largest of the standard errors among the columns of `figures`.
describe_errors <- function(figures) {
  errors <- figures[endsWith(names(figures), "_se")]
  named <- function(start) startsWith(names(errors), start)
  most <- function(among) max(0, unlist(errors[among]), na.rm = TRUE)
  largest <- c(100 * most(!named("expected")), most(named("expected_n")))
  parts <- paste(
    format_number(signif(largest, 2)),
    c("percentage points for a chance", "for an expected sample size")
  )
  if (any(largest > 0)) {
    sprintf("Standard errors are at most %s.", join_words(parts[largest > 0]))
  }
}

# Where a real study needs more than its plan; ?gai_design says why. Large
# batches are mostly days, and their data mostly totals.
describe_understatement <- function(spec) {
  c(
    if (spec$batch >= 100 && !spec$totals &&
      !is_large_sample(resolve_design(spec))) {
      "A study run from daily counts needs more: plan it with totals = TRUE."
    },
    describe_sites(spec)
  )
}

describe_sites <- function(spec) {
  if (spec$sites > 1) {
    sprintf("Participants come from %s strata at random.", spec$sites)
  } else if (!is.null(spec$strata)) {
    "The expected sizes are for one stratum, and rise with more `sites`."
  }
}
