# A budget in the reader's words. Each of its `parts` is a group_budget().

#' @export
print.gai_budget <- function(x, ...) {
  design <- attr(x, "explanation")$arguments$design
  print_explained(x, function(table) budget_columns(table, design), cat_rows)
}

budget_columns <- function(table, design) {
  arms <- table[["arms"]]
  new_table(
    Arms = if (!is.null(arms)) ifelse(duplicated(arms), "", arms),
    Method = table$method, Cap = format_count(table$max_per_arm),
    Total = if (!is.null(table[["total"]])) format_count(table$total),
    !!!if (!is.null(table[["duration"]])) time_column(table$duration, design),
    "Type I error" = format_chance(table$type_1),
    Power = format_chance(table$power),
    "n at threshold" = format_size(table$expected_n_null),
    "n at target" = format_size(table$expected_n_target)
  )
}

# The few lines under the table.
describe_budget <- function(parts, model, design, job) {
  spec <- specify(design, model$arms)
  ignored <- c("n_good", "max_n")[is.finite(c(design$n_good, design$max_n))]
  better <- unlist(lapply(parts, function(part) {
    sprintf("%s for %s", part$better_cap, join_words(part$arms, 3))
  }))
  judged <- if (length(parts) == 1) judged_row(parts[[1]], design)
  methods <- vapply(parts, `[[`, "", "method")
  rivals <- unlist(lapply(parts, function(part) {
    lapply(part$classical$rows, `[[`, "method")
  }))
  as_paragraphs(c(
    if (length(parts) == 1) {
      describe_group(parts[[1]], design)
    } else {
      c(
        sprintf(
          "Each group's first row is its smallest cap with %s power.",
          format_percent(1 - design$beta, 7)
        ),
        unlist(lapply(parts, function(part) {
          arms <- join_words(part$arms, 3)
          sprintf("For %s: %s", arms, describe_shortfall(part))
        })),
        sprintf("Much better is a cap of %s.", join_words(better, 4))
      )
    },
    if (spec$rule$extend > 1) {
      "Only this design re-estimates its size, and its Total is the most that
      it may then reach."
    },
    unique(unlist(lapply(parts, function(part) part$classical$brief))),
    if ("baseline" %in% spec$rule$aims_by &&
      !identical(design$baseline, model$baseline)) {
      "Give the design this baseline too: the rule aims by it."
    },
    spec$outcome$caveat, describe_dropout(spec),
    if (drops_lost(spec) && spec$dropout > 0 && length(parts) == 1) {
      describe_staying(judged$max_per_arm, spec)
    },
    sprintf("This leaves out %s, which can cost power.", join_words(ignored)),
    describe_understatement(design),
    describe_methods(methods, job),
    if (!"simulate" %in% methods && "group sequential" %in% rivals) {
      "Only rpact's row rests on a normal approximation."
    }
  ))
}

describe_staying <- function(cap, spec) {
  stay <- 1 - spec$dropout
  sprintf(
    "An arm at that cap enrols %s to analyse %s.",
    format_count(if (spec$rule$replaces) ceiling(cap / stay) else cap),
    format_count(if (spec$rule$replaces) cap else round(cap * stay))
  )
}

# The row to set against the classical designs. A design with `for_arms` has
# chosen its cap, and any other is judged at its smallest.
judged_row <- function(part, design) {
  chosen <- if (!is.null(design$for_arms)) {
    Find(function(row) {
      row$max_per_arm %in% design$max_per_arm && row$max_per_arm > part$cap &&
        !is.na(row$power)
    }, part$own)
  }
  if (is.null(chosen)) {
    return(part$own[[1]])
  }
  replace(chosen, c("lower", "upper"), chosen["max_per_arm"])
}

describe_group <- function(part, design) {
  own <- part$own[[1]]
  judged <- judged_row(part, design)
  limits <- if (own$lower < own$upper) {
    upper <- paste("to", format_count(own$upper))
    sprintf(
      " (95%% limits %s %s)", format_count(own$lower),
      if (is.finite(own$upper)) upper else "and upwards; use more runs"
    )
  }
  c(
    describe_shortfall(part) %||% paste0(
      "The smallest cap with ", format_percent(1 - part$design$beta, 7),
      " power is ", format_count(part$cap), " an arm", limits, "."
    ),
    if (judged$max_per_arm > part$cap) {
      sprintf("This design's cap is %s.", format_count(judged$max_per_arm))
    },
    describe_verdict(
      judged, bind_tables(part$classical$rows),
      comparable = judged$has_power && is.null(part$classical$brief)
    ),
    describe_cap(part, part$better_cap, "A cap of %s is much better (n of %s).")
  )
}

describe_shortfall <- function(part) {
  if (!part$own[[1]]$has_power) {
    sprintf(
      "The rule aims at %s power with a cap of %s, but has only %s.",
      format_percent(1 - part$design$beta, 7), format_count(part$cap),
      format_chance(part$own[[1]]$power)
    )
  }
}

# The `sentence` takes the cap and its expected sizes. NULL unless the cap is
# above the smallest, and can be used.
describe_cap <- function(part, cap, sentence) {
  row <- Find(function(row) row$max_per_arm %in% cap, part$own)
  if (isTRUE(cap > part$cap) && !is.na(row$power)) {
    sizes <- format_size(c(row$expected_n_null, row$expected_n_target))
    sprintf(sentence, format_count(cap), join_words(sizes))
  }
}

# Names the best classical design on each count on which it beats this one, and
# the counts on which this one beats them all. A difference within rounding or
# Monte Carlo error goes unsaid, and so does a win where the figures are not
# `comparable`: with too little power, or rivals that are incomplete.
describe_verdict <- function(own, rivals, comparable = TRUE) {
  counts <- c(
    max_per_arm = "the cap", expected_n_null = "n at threshold",
    expected_n_target = "n at target"
  )
  best <- rivals$method[vapply(rivals[names(counts)], which.min, 0L)]
  least <- vapply(rivals[names(counts)], min, 0)
  ours <- unlist(own[names(counts)])
  errors <- c(own$expected_n_null_se, own$expected_n_target_se)
  reach <- pmax(2 * errors, 0.05, na.rm = TRUE)
  lost <- least < c(own$lower, ours[-1] - reach)
  won <- comparable & least > c(own$upper, ours[-1] + reach)
  losses <- vapply(split(counts[lost], in_order(best[lost])), join_words, "")
  winners <- sub("single stage", "the single-stage", names(losses))
  winners <- sub("group sequential", "rpact's", winners)
  wins <- c(
    sprintf("%s design wins on %s", winners, losses),
    sprintf("this design wins on %s", join_words(counts[won]))
  )
  if (length(wins) > 0) sprintf("There, %s.", paste(wins, collapse = "; "))
}

# The paragraphs that summary() adds.
budget_details <- function(parts, table, model) {
  spec <- model_spec(model)
  count <- spec$compared
  # The printed table has room for about this many groups.
  groups <- vapply(utils::head(parts, 15), function(part) {
    as_paragraphs(c(
      if (length(parts) > 1) paste0("For ", join_words(part$arms), ":"),
      sprintf(
        "The threshold is %s and the target %s%s.",
        format_setting(part$design$threshold),
        format_setting(part$design$target),
        if (!has_control(spec)) {
          ""
        } else if (is_ratio(spec)) {
          ", as ratios to the control"
        } else {
          ", as differences from the control"
        }
      ),
      if (length(parts) > 1) describe_group(part, model$design),
      describe_cap(
        part, part$rival_cap,
        "With the cap of Simon's optimal design, %s, n at those is %s."
      ),
      part$classical$notes, if (has_overrun(spec)) describe_overrun(part)
    ))
  }, "")
  c(groups, as_paragraphs(c(
    "Cap is the most that an arm enrols, and n its expected size.",
    sprintf(
      "An arm may have a one-sided type I error of %s.",
      format_percent(parts[[1]]$design$delta)
    ),
    if (spec$sharing > 1) {
      sprintf(
        "Over %s that is %s family-wise.", count_of(count, "arm"),
        format_percent(spec$delta, 7)
      )
    },
    if (has_control(spec)) {
      sprintf("Total is the most for %s.", join_words(c(
        count_of(count - spec$vacant, "arm"),
        if (spec$vacant > 0) count_of(spec$vacant, "spare place"), "the control"
      )))
    },
    describe_model(model),
    if (spec$error == "fdr") {
      "Under FDR control each good label lowers the bar for the others, which
      raises both their power and their type I error. That is left out here."
    },
    describe_errors(table)
  )))
}

describe_overrun <- function(part) {
  simon <- simon_row(part)
  overrun <- function(row) {
    sizes <- format_size(c(row$overrun_null, row$overrun_target))
    sprintf("%s at the threshold and %s at the target", sizes[[1]], sizes[[2]])
  }
  c(
    sprintf(
      "The expected sizes include the overrun, those who join an arm while its
      outcomes are awaited: %s.", overrun(part$own[[1]])
    ),
    if (!is.null(simon)) {
      sprintf(
        "Simon's designs are charged for theirs too (the optimal one %s), which
        they avoid if accrual pauses for the interim analysis.",
        overrun(simon)
      )
    }
  )
}
