# A budget in the reader's words.

#' @export
print.gai_budget <- function(x, ...) {
  print_explained(x, function(table) {
    arms <- table[["arms"]]
    new_table(
      Arms = if (!is.null(arms)) ifelse(duplicated(arms), "", arms),
      Method = table$method, Cap = format_count(table$max_per_arm),
      "Type I error" = format_chance(table$type_1),
      Power = format_chance(table$power),
      "n at threshold" = format_size(table$expected_n_null),
      "n at target" = format_size(table$expected_n_target)
    )
  }, cat_rows)
}

# The paragraphs for one setting's `table`.
describe_budget <- function(table, classical, design, arms) {
  own <- table[1, ]
  ours <- table$method == "this design"
  cap <- sprintf(
    "%s tell %s%s from %s with %s power, the %s rule needs a cap of %s per
    arm%s.",
    if (is.null(arms)) "To" else sprintf("For %s: to", join_words(arms)),
    if (has_control(design)) "a difference of " else "",
    format_setting(own$target), format_setting(own$threshold),
    format_percent(1 - design$beta, 7), design$rule$title,
    count_of(own$max_per_arm, "participant"), describe_cap_limits(own)
  )
  matched <- table[ours & table$max_per_arm %in% classical$cap, ]
  c(
    paste(collapse = " ", c(
      cap, at_that_cap(describe_verdict(own, table[!ours, ])),
      if (isTRUE(matched$max_per_arm > own$max_per_arm & matched$has_power)) {
        sprintf(
          "Given the same cap as Simon's optimal design, %s, this one expects
          %s at the threshold and %s at the target.",
          format_count(matched$max_per_arm),
          format_size(matched$expected_n_null),
          format_size(matched$expected_n_target)
        )
      },
      if (has_overrun(design)) describe_overrun(table)
    )),
    paste(classical$notes, collapse = " ")
  )
}

# The table may hold other caps, of which the verdict is not true.
at_that_cap <- function(sentences) {
  first <- sub("^(The|This|Neither) ", "\\L\\1 ", sentences[[1]], perl = TRUE)
  c(paste("At that cap,", first), sentences[-1])
}

describe_cap_limits <- function(own) {
  if (own$lower == own$upper) {
    return("")
  }
  sprintf(
    " (95%% Monte Carlo limits %s %s)", format_count(own$lower),
    if (is.finite(own$upper)) {
      paste("to", format_count(own$upper))
    } else {
      "and upwards; use more runs"
    }
  )
}

# Names the best classical design on each count on which it beats this one. A
# difference within rounding or Monte Carlo error is a tie.
describe_verdict <- function(own, rivals) {
  counts <- c(
    max_per_arm = "the cap",
    expected_n_null = "the expected size at the threshold",
    expected_n_target = "the expected size at the target"
  )
  best <- rivals$method[vapply(rivals[names(counts)], which.min, 0L)]
  least <- vapply(rivals[names(counts)], min, 0)
  ours <- unlist(own[names(counts)])
  errors <- c(own$expected_n_null_se, own$expected_n_target_se)
  reach <- pmax(2 * errors, 0.05, na.rm = TRUE)
  lost <- least < c(own$lower, ours[-1] - reach)
  won <- least > c(own$upper, ours[-1] + reach)
  shown <- function(x) c(format_count(x[[1]]), format_size(x[-1]))
  margins <- sprintf("%s (%s against %s)", counts, shown(least), shown(ours))
  losses <- vapply(split(margins[lost], in_order(best[lost])), join_words, "")
  classical <- if (nrow(rivals) > 1) "the classical ones" else "a single stage"
  c(
    sprintf(
      "%s design wins on %s.",
      sub("single stage", "The single-stage", names(losses)), losses
    ),
    if (all(won[-1])) {
      wins <- join_words(c(counts[1][won[[1]]], "both expected sizes"))
      sprintf("This design beats %s on %s.", classical, wins)
    } else if (any(won)) {
      sprintf("This design beats %s on %s.", classical, join_words(counts[won]))
    },
    if (!all(won | lost)) {
      sprintf(
        "Neither side is clearly ahead on %s.",
        join_words(margins[!won & !lost])
      )
    }
  )
}

describe_overrun <- function(table) {
  added <- function(row) {
    sprintf(
      "%s at the threshold and %s at the target",
      format_size(table$overrun_null[[row]]),
      format_size(table$overrun_target[[row]])
    )
  }
  simon <- match("Simon's optimal", table$method)
  c(
    sprintf(
      "The expected sizes include the overrun, those who join an arm while its
      outcomes are awaited: %s.", added(1)
    ),
    if (!is.na(simon)) {
      sprintf(
        "Simon's designs are charged for theirs too (the optimal one %s), which
        they avoid if accrual pauses for the interim analysis.", added(simon)
      )
    }
  )
}

describe_budget_terms <- function(design, arms, model, baseline) {
  count <- length(arms) - has_control(design)
  ignored <- c("n_good", "max_n")[is.finite(c(design$n_good, design$max_n))]
  paste(collapse = " ", c(
    "Figures are per arm, and n is its expected number of participants.",
    sprintf(
      "With %s%s, %s may have a one-sided type I error of %s%s.",
      count_of(count, "arm"),
      if (has_control(design)) " besides the control" else "",
      if (count > 1) "each" else "it", format_percent(design$delta / count),
      if (count > 1) {
        sprintf(" (%s family-wise)", format_percent(design$delta, 7))
      } else {
        ""
      }
    ),
    if (has_control(design)) "The control's participants come on top.",
    describe_model(model, design, baseline),
    if (design$error == "fdr") {
      "Under FDR control each good label lowers the bar for the others, which
      raises both their power and their type I error. That is left out here."
    },
    if (length(ignored) > 0) {
      sprintf(
        "Stopping the whole trial early (%s) is left out, and can cost power:
        see gai_operating().", join_words(ignored)
      )
    }
  ))
}

describe_budget_methods <- function(table, design, job) {
  chances <- c(table$type_1_se, table$power_se)
  sizes <- c(table$expected_n_null_se, table$expected_n_target_se)
  exact <- all(chances %in% 0) && all(table$lower == table$upper, na.rm = TRUE)
  paste(collapse = " ", c(
    if (!exact) {
      sprintf("This design's figures are %s.", describe_runs(job))
    } else if (has_overrun(design)) {
      sprintf(
        "This design's figures are exact, but for the simulated overrun
        (seed %s).", as_text(job$seed)
      )
    } else {
      "This design's figures are exact."
    },
    describe_errors(chances, sizes)
  ))
}
