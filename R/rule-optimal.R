# The optimal rule for binary outcomes: exact boundaries on an arm's successes.

#' @rdname rules
#' @export
rule_optimal <- function(cohort = 1, null_weight = 0.5, ..., looks = NULL,
                         binding = TRUE, stops = "both", extend = 1,
                         scale = c("guess", "observed")) {
  check_no_dots(...)
  args <- list(
    cohort = check_count(cohort, max = optimal_limits$cap),
    null_weight = check_number(null_weight, min = 0, max = 1)
  )
  # Left out at their defaults, as in the designs that were saved without them.
  args$looks <- if (!is.null(looks)) check_looks(looks, args$cohort)
  args$binding <- if (!check_flag(binding)) FALSE
  args$stops <- check_stops(stops, args[["looks"]])
  args$extend <- if (check_number(extend, min = 1, max = 10) > 1) {
    as.double(extend)
  }
  if (check_choice(scale, c("guess", "observed")) == "observed") {
    args$scale <- "observed"
  }
  new_rule("optimal", "optimal", args)
}

check_looks <- function(looks, cohort, call = caller_env()) {
  looks <- unname(check_counts(looks, call = call))
  check_each(
    looks, c(TRUE, diff(looks) > 0), "sizes in rising order", "looks", call
  )
  if (cohort > 1) {
    fail("argument", c(
      "{.arg cohort} and {.arg looks} both say when to look.",
      i = "Give one of them."
    ), call = call)
  }
  looks
}

stop_kinds <- c("both", "futility", "efficacy")

# NULL if every look is for both. The last of several `looks` may be the cap.
check_stops <- function(stops, looks, call = caller_env()) {
  must <- '"both", "futility" or "efficacy"'
  if (!is.character(stops) || length(stops) == 0) {
    fail_argument(stops, must, "stops", call)
  }
  interim <- if (length(looks) == 1) looks - 1 else length(looks) - 1:0
  if (!length(stops) %in% c(1, interim)) {
    fail("argument", c(
      "{.arg stops} must have one value, or one for each look before the cap.",
      x = paste0("It has {length(stops)}, and ", if (is.null(looks)) {
        "{.arg looks} is not given."
      } else {
        "{.arg looks} makes {interim[[1]]} before its last."
      })
    ), call = call)
  }
  check_each(stops, stops %in% stop_kinds, must, "stops", call)
  stops <- as.character(stops)
  if (any(stops != stops[[1]])) stops else if (stops[[1]] != "both") stops[[1]]
}

# Whether each of `count` looks may stop an arm as `good`, and as `bad`.
look_stops <- function(args, count) {
  stops <- args[["stops"]] %||% "both"
  stops <- c(stops[pmin(seq_len(count - 1), length(stops))], "both")
  list(good = stops != "futility", bad = stops != "efficacy")
}

# The numbers of outcomes at which an arm is looked at. The last is its cap.
look_sizes <- function(cap, args) {
  looks <- args[["looks"]]
  sizes <- if (is.null(looks)) {
    args$cohort * seq_len(cap %/% args$cohort)
  } else if (length(looks) == 1) {
    ceiling(cap * seq_len(min(looks, cap)) / min(looks, cap))
  } else {
    looks
  }
  c(sizes[sizes < cap], cap)
}

is_binding <- function(args) {
  args[["binding"]] %||% TRUE
}

rule_optimal_kind <- function(args, spec) {
  if (is_large_sample(spec)) {
    return(normal_optimal_answers(args, spec))
  }
  family <- if (has_control(spec)) looks_answers else boundaries_answers
  family(args, spec)
}

# The family of rules that search for boundaries on an arm's successes. They are
# martingales too, so they say what bets do unless they have more to say.
boundaries_answers <- function(args, spec) {
  setting <- function(arm) optimal_setting(arm, args)
  c(bets_answers(spec, ignores_order = TRUE), boundaries_shown(), list(
    parameters = function(spec, arm, side, boundaries) {
      own <- followed_by(side, boundaries, args, arm$overruled)
      c(own$good_at_least, own$bad_at_most)
    },
    replaces = drops_lost(spec), extra_nanoseconds = 80,
    needs_budget = TRUE, most_cap = optimal_most_cap(args),
    decides = TRUE, binding = is_binding(args), overrules = !is_binding(args),
    totals_lack = "a rule that is planned in batches: this one has a
      {.arg cohort} or {.arg looks} in their place",
    other_outcomes = "For other outcomes, use {.fn rule_deadline}.",
    check_design = function(spec, call) {
      if (!spec$outcome$binary) {
        what <- paste(spec$outcome$title, "outcomes with no control")
        fail_not_binary(spec, what, call, "Or keep this rule with
          {.fn outcome_estimate}, whose guarantee holds in large samples only.")
      }
      for (name in intersect(c("extend", "scale"), names(args))) {
        fail("argument", c(
          "{.arg {name}} in {.fn rule_optimal} needs a {.arg control}.",
          i = "With no control, the errors depend on no guess of the spread."
        ), call = call)
      }
    },
    planned_looks = function(arm) {
      if (!is.null(args[["looks"]])) look_sizes(arm$cap, args)
    },
    fdr_obstacle = "Its boundaries are exact only for a bar that stays put.",
    search = function(arm) optimal_boundaries(setting(arm)),
    smallest_cap = function(arm, from = 1) {
      optimal_smallest_cap(setting(arm), from)
    },
    keeps_errors = function(boundaries, arm) {
      # Another machine's sums may differ in their last digits.
      has_boundary_shape(boundaries, setting(arm)) &&
        keeps_errors(boundaries, setting(arm), slack = 1e-9)
    },
    result = boundaries_result, looks = boundaries_looks,
    bounds = boundaries_bounds,
    own_boundaries = respent_boundaries, review = review_skipped_looks,
    fields = function(spec, most) {
      c(bets_fields(spec, most)["Beta"], optimal_fields(spec))
    },
    describe_errors = function(spec) NULL,
    describe_stops = function(spec) {
      c(stops_at_looks, describe_early_stops(args), describe_reviews(spec))
    },
    describe_worst_case = function(spec) {
      c(
        bets_answers(spec)$describe_worst_case(spec),
        "An arm with a lost outcome may therefore end undecided."
      )
    },
    describe_aim = describe_optimal_aim,
    define_test = function(spec) {
      "The test compares an arm's count with the table of stopping boundaries.
      Its errors are found exactly, by adding up the binomial chances of all the
      paths that end on each boundary."
    }
  ))
}

# The boundaries that one of an arm's two tests follows. At the last look, a
# count that does not pass the test fails it.
followed_by <- function(side, boundaries, args, overruled = NULL) {
  last <- length(boundaries$bad_at_most)
  if (!is_binding(args)) {
    ignored <- if (side == "good") last else overruled %||% 0
    boundaries$bad_at_most[seq_len(min(ignored, last - 1))] <- -1
  }
  if (side == "good") {
    boundaries$bad_at_most[[last]] <- boundaries$good_at_least[[last]] - 1
  } else {
    boundaries$good_at_least[[last]] <- boundaries$bad_at_most[[last]] + 1
  }
  boundaries
}

# The fields of a printed design. `looks` says when they fall if the rule was
# not told.
optimal_fields <- function(spec, looks = NULL) {
  rule <- spec$rule
  args <- rule$args
  if (!is.null(args[["looks"]]) || args$cohort > 1) {
    looks <- paste0(
      describe_looks(args), if (length(args[["looks"]]) > 1) ", and at the cap"
    )
  }
  apart <- c("binding", "extend", if (!is.null(looks)) c("cohort", "looks"))
  rule$args[apart] <- NULL
  c(
    Rule = paste0(
      describe_part(rule), if (rule$overrules) "; futility is not binding"
    ),
    Looks = looks, `Early stops` = describe_early_stops(args, "%s")
  )
}

stops_at_looks <- "An arm stops for efficacy or for futility at the first look
  at which it meets that boundary. Outcomes that arrive later are reported, and
  change no decision."

# NULL if every look is for both.
describe_early_stops <- function(args,
                                 frame = "Before its cap, an arm stops %s.") {
  stops <- args[["stops"]]
  if (is.null(stops)) {
    return(NULL)
  }
  kinds <- unique(stops)
  words <- ifelse(kinds == "both", "for either", paste("for", kinds, "only"))
  if (length(kinds) > 1) {
    words <- paste(words, vapply(kinds, function(kind) {
      looks <- which(stops == kind)
      paste(if (length(looks) > 1) "at looks" else "at look", join_words(looks))
    }, ""))
  }
  sprintf(frame, paste(words, collapse = "; "))
}

describe_looks <- function(args) {
  looks <- args[["looks"]]
  if (is.null(looks) || length(looks) > 2 && all(diff(looks) == 1)) {
    paste(c(
      "after every",
      if (args$cohort == 1) "outcome" else paste(args$cohort, "outcomes"),
      if (!is.null(looks)) paste("from", looks[[1]], "to", max(looks))
    ), collapse = " ")
  } else if (length(looks) == 1) {
    if (looks == 1) "once" else paste(looks, "times, evenly spaced")
  } else {
    paste("after", join_words(format_count(looks), Inf), "outcomes")
  }
}

describe_optimal_aim <- function(spec) {
  weight <- spec$rule$args$null_weight
  sprintf(
    "The rule looks at an arm %s, and settles it by its cap, %s %s.",
    describe_looks(spec$rule$args),
    "with boundaries chosen to minimise the expected sample size",
    if (weight %in% 0:1) {
      c("at the target", "at the threshold")[[weight + 1]]
    } else {
      sprintf(
        "(weighted %s at the threshold and %s at the target)",
        format_percent(weight), format_percent(1 - weight)
      )
    }
  )
}
