#' The protocol text for a design
#'
#' Writes the statistical section of a protocol for exactly this design and
#' these arms, under the headings Objective, Allocation, Decisions, Test, Error
#' rates, Lost outcomes, Sample size, Operating characteristics, Assumptions and
#' Software. For a design with `for_arms`, as from [gai_group_sequential()], the
#' section on the test comes last, as the Technical appendix.
#'
#' The section on the test lets a reviewer recompute a decision. The bets of the
#' portfolio and deadline rules are too long for prose, so it gives their inputs
#' and refers to `system.file("scripts", "evidence.R", package = "goodarm")`,
#' which is plain R. Attach that file to the protocol. For [rule_optimal()]
#' against a control it defines the exact test, and a z to set beside the table
#' of boundaries. Block sizes are left out, to keep allocation concealed.
#'
#' Only a design with a `target` has operating characteristics: its type I
#' error, its power and its expected sample sizes, with every arm at the
#' threshold and with every arm at the target. An arm's power is that which
#' [gai_budget()] gives for the same `runs` and `seed`, or for a time to event
#' within Monte Carlo error of it. If one arm's fate can affect another's, it
#' comes from simulating the whole trial instead, and the text adds the case in
#' which only the first arm reaches the target.
#'
#' The text takes it that the policy chooses each participant's arm. Where that
#' is given, as in a basket trial, or a day's traffic is split by [gai_split()],
#' adapt the paragraph on allocation.
#'
#' @inheritParams gai_budget
#' @param design A [design][gai_design] that can be used with real data.
#' @param runs A whole number: how many times to simulate each scenario, if
#'   there is no exact answer.
#' @return A character vector of paragraphs, named by their headings, of class
#'   `gai_protocol`. It is plain text; in R Markdown or Quarto, use
#'   `cat(text, sep = "\n\n")`. Under [rule_optimal()] the text refers to the
#'   table of [gai_boundaries()], which is printed after it, and kept as the
#'   attribute `boundaries`. The attribute `operating` has the text's power,
#'   expected size and any duration, with a row for the arms that are `working`:
#'   `"none"`, `"all"` or `"one"`.
#' @family planning
#' @examples
#' design <- gai_design(
#'   threshold = 0.2, target = 0.4, max_per_arm = 49,
#'   rule = rule_optimal(), policy = policy_blocks()
#' )
#' gai_protocol(design, arms = c("10 mg", "20 mg", "40 mg", "80 mg"))
#' @export
gai_protocol <- function(design, arms, ..., baseline = NULL, runs = 4000,
                         seed = NULL,
                         threads = getOption("goodarm.threads", 2),
                         accept = NULL) {
  call <- environment()
  check_no_dots(...)
  design <- check_design(design)
  check_real_data(design)
  local_decimal_point()
  arms <- arms_or_own(arms, design, call)
  named <- !is.numeric(arms) || length(arms) > 1 || !is.null(named_arms(design))
  arms <- planned_arms(design, arms, call)
  if (!is.null(baseline)) {
    check_has_target(design)
  }
  job <- check_job(runs, seed, threads)
  accept <- check_accept(accept)
  spec <- specify(design, arms)
  test <- spec$rule$define_test(spec)
  figures <- if (seeks_effect(design)) {
    planned_figures(design, arms, baseline, job, call)
  }
  sections <- list(
    "Objective" = protocol_objective(spec, named),
    "Allocation" = protocol_allocation(spec),
    "Decisions" = protocol_decisions(spec, defined = length(test) > 0),
    "Test" = test,
    "Error rates" = protocol_errors(spec),
    "Lost outcomes" = protocol_losses(spec),
    "Sample size" = (spec$outcome$describe_size %||% protocol_size)(spec),
    "Operating characteristics" = if (!is.null(figures)) {
      protocol_operating(spec, figures)
    },
    "Assumptions" = describe_assumptions(spec),
    "Software" = sprintf(
      "The design was made with version %s of the R package goodarm.",
      getNamespaceVersion("goodarm")
    )
  )
  if (!is.null(design$for_arms)) {
    sections$Test <- NULL
    sections$`Technical appendix` <- test
  }
  suspect_difference(design, baseline, accept)
  tabulated <- !is.null(spec$rule$search)
  structure(
    squish(vapply(Filter(length, sections), paste, "", collapse = " ")),
    boundaries = if (tabulated) gai_boundaries(design, arms),
    operating = if (!is.null(figures)) main_figures(spec, figures),
    class = c("gai_protocol", "character")
  )
}

#' @export
print.gai_protocol <- function(x, ...) {
  headings <- rlang::names2(x)
  for (i in seq_along(x)) {
    rule <- strrep("-", nchar(headings[[i]]))
    writeLines(c(if (i > 1) "", headings[[i]], rule))
    cat_paragraph(x[[i]])
  }
  if (!is.null(attr(x, "boundaries"))) {
    cat("\n")
    print_boundaries(attr(x, "boundaries"), guarantee = FALSE)
  }
  invisible(x)
}

protocol_objective <- function(spec, named) {
  labels <- label_terms(spec)
  c(
    sprintf("The study has %s.", describe_arms(spec, named)),
    sprintf("The outcome is %s.", describe_endpoint(spec)),
    sprintf(
      "%s means that %s.",
      capitalise(paste0(if (!seeks_effect(spec)) "the label ", labels)),
      vapply(names(labels), spec$rule$claim, "", spec = spec, most = Inf)
    ),
    spec$rule$describe_between(spec),
    sprintf("This is a test of %s.", describe_comparison(spec))
  )
}

protocol_allocation <- function(spec) {
  if (nrow(spec$arms) + spec$vacant == 1) {
    return("Every participant joins the one arm.")
  }
  controlled <- has_control(spec)
  c(
    protocol_split(spec),
    if (!is.null(spec$strata)) {
      sprintf(
        "Each stratum, by %s, has its own sequence of blocks. %s %s",
        join_words(spec$strata, Inf),
        "Caps bind on the total, so blocks that are unfinished at the end may",
        "leave an arm or the control somewhat over or under its own."
      )
    },
    if (spec$vacant > 0) {
      c(
        "An arm that is added later has its own tests, which start when it
        opens.",
        if (spec$sharing > 1) {
          "Its share of the type I error is set aside from the start."
        },
        if (spec$policy$declares_ratio) "It counts as 1 in the ratio.",
        if (controlled) "It is compared only with concurrent controls."
      )
    },
    if (spec$min_prob > 0) {
      sprintf(
        "Every open arm has at least a %s chance at each of these choices.",
        format_percent(spec$min_prob)
      )
    },
    if (isTRUE(spec$policy$adapts)) "Allocation adapts to the outcomes so far.",
    if (!spec$policy$randomises && !controlled && spec$min_prob == 0) {
      "The order is not randomised, so the next arm can be foreseen."
    },
    protocol_comparison(spec)
  )
}

# The tests for large samples compare across blocks.
protocol_comparison <- function(spec) {
  if (has_control(spec)) {
    sprintf(
      "An arm is compared only with the control in the same %s.",
      if (spec$totals) "batch" else "block"
    )[!is_large_sample(spec)]
  } else if (length(unique(spec$threshold)) > 1) {
    "Where a participant's arm is given, as in a basket trial, none is chosen:
    the participant joins that arm if it is open."
  }
}

protocol_split <- function(spec) {
  if (!spec$totals) {
    return(c(spec$policy$describe(spec), if (spec$policy$permutes) {
      "The block sizes are kept from this protocol and from those who enrol
      participants."
    }))
  }
  shares <- if (spec$policy$fixes_split) {
    paste(
      paste(spec$arms$weight, collapse = ":"), "to",
      join_words(spec$arms$name, Inf)
    )
  } else {
    paste("chosen by the", describe_part(spec$policy, "policy"))
  }
  sprintf(
    "Each batch is split among the open arms in shares that are fixed before it
    starts (%s), and chance decides who gets which arm.", shares
  )
}

# A rule whose test is not `defined` is named with its settings.
protocol_decisions <- function(spec, defined) {
  rule <- describe_part(spec$rule, "rule")
  if (defined) {
    rule <- paste(spec$rule$title, "rule")
  }
  c(
    sprintf("Decisions follow the %s.", rule),
    spec$rule$describe_aim(spec),
    spec$rule$describe_stops(spec),
    if (spec$rule$overrules) "A decision to overrule futility is logged.",
    if (spec$margin > 0) "If both reach it at once, the larger wins.",
    if (spec$error == "fdr") {
      sprintf(
        "The %s is divided by the number of arms with that label, including
        those that are being given it (the e-BH procedure).",
        if (seeks_effect(spec)) "efficacy boundary" else "bar"
      )
    },
    if (spec$restart) "After each label the open arms start afresh.",
    if (spec$delay > 0) {
      sprintf(
        "An outcome is used no sooner than %s after its own.",
        count_places(spec$delay, spec)
      )
    }
  )
}

protocol_errors <- function(spec) {
  c(
    describe_guarantee(spec),
    if (spec$sharing < spec$compared) {
      "There is no adjustment for the number of arms."
    },
    if (spec$error != "fdr" && !spec$restart && spec$sharing > 1) {
      sprintf(
        "By Bonferroni's inequality, the one-sided type I error of each arm is
        held to %s.", format_percent(exp(-spec$log_bar[["good"]]))
      )
    },
    spec$rule$describe_errors(spec)
  )
}

protocol_losses <- function(spec) {
  share <- if (spec$dropout > 0) spec$dropout else 0.05
  counted <- !drops_lost(spec) && has_worst_case(spec)
  cost <- if (counted) worst_case_cost(spec, share) else 0
  c(
    describe_losses(spec),
    if (cost >= costly_worst_case) {
      sprintf(
        "That can cost much of the power: losing %s of the outcomes would cancel
        %s of the effect that the study seeks.", format_percent(share),
        if (cost < 1) paste("about", format_percent(signif(cost, 1))) else "all"
      )
    },
    if (spec$dropout > 0) {
      sprintf("The plan expects %s.", spec$outcome$expected_loss(spec))
    } else if (seeks_effect(spec) && (counted || drops_lost(spec))) {
      "The power below assumes that none is lost."
    }
  )
}

protocol_size <- function(spec) {
  extent <- describe_extent(spec)
  but <- if (has_control(spec)) " other than the control" else ""
  who <- if (spec$compared > 1) paste0("every arm", but) else "the arm"
  c(
    if (nrow(spec$arms) > 1 || spec$rule$replaces) {
      sprintf(
        if (spec$rule$extend > 1) {
          "The planned number of %s in each arm%s is %s."
        } else {
          "The most %s that an arm%s may have is %s."
        },
        if (spec$rule$replaces) "known outcomes" else "participants", but,
        describe_caps(spec, Inf)
      )
    },
    if (is.finite(spec$control_cap) && spec$control_cap > 0) {
      sprintf(
        "The control has at most %s%s, even if arms are paused%s.",
        format_count(spec$control_cap),
        if (spec$rule$extend > 1) " after re-estimation" else "",
        if (spec$vacant > 0) " or added" else ""
      )
    },
    sprintf("The study stops %s.", describe_stopping(spec, who)),
    if (is.null(extent$size)) {
      "Its sample size has no fixed limit."
    } else {
      sprintf("It enrols %s.", extent$size)
    },
    sprintf("At %s, that takes %s.", describe_accrual(spec), extent$time),
    if (has_overrun(as_planned(spec$design))) {
      "Outcomes that are still awaited when it stops are followed up."
    }
  )
}

# The power is the mean over the arms that are at their targets.
main_figures <- function(spec, figures) {
  tested <- which(!spec$arms$control)
  working <- list(none = NULL, all = tested, one = tested[[1]])
  bind_tables(lapply(intersect(names(working), names(figures)), function(at) {
    own <- figures[[at]]
    power <- function(name) {
      if (at == "none") NA_real_ else mean(own$arm[[name]][working[[at]]])
    }
    new_table(
      working = at, power = power("good"), power_se = power("good_se"),
      expected_n = own$trial$expected_n,
      expected_duration = expected_duration(own, spec)
    )
  }))
}

protocol_operating <- function(spec, figures) {
  arms <- spec$arms
  several <- sum(!arms$control) > 1
  each <- function(at, figure, format) {
    # Arms with the same setting differ only by Monte Carlo error.
    values <- stats::ave(figures[[at]]$arm[[figure]], arms$setting)
    describe_each_arm(values[!arms$control], spec, format)
  }
  scenario <- function(at, setting, chance) {
    size <- format_size(figures[[at]]$trial$expected_n)
    if (nrow(arms) > 1) {
      per_arm <- each(at, "expected_n", format_size)
      size <- sprintf("%s in all, and per arm %s", size, per_arm)
    }
    time <- expected_duration(figures[[at]], spec)
    c(
      sprintf(
        "If %s is at the %s, %s. The expected sample size is then %s.",
        if (several) "every arm" else "the arm", setting, chance, size
      ),
      sprintf("That takes %s.", format_time(time, spec)),
      if (counts_events(spec)) {
        sprintf(
          "The expected events in an arm and the control number %s.",
          each(at, "expected_events", format_size)
        )
      }
    )
  }
  # A simulated type I error scatters around its bound, and may be above it.
  type_1 <- if (figures$none$method == "simulate" && spec$error != "fdr") {
    "within the bound above"
  } else {
    paste0(
      if (several) {
        family <- format_chance(figures$none$trial$wrong_good)
        paste(family, "family-wise, and per arm ")
      },
      each("none", "good", format_chance)
    )
  }
  c(
    figures$outcomes,
    if (!is.null(spec$covariates)) {
      sprintf(
        "The covariates are taken to have a correlation of %s with the
        outcome.",
        format_setting(spec$correlation)
      )
    },
    if (spec$vacant > 0) "These figures take it that no arm is added.",
    scenario("none", "threshold", paste("the type I error is", type_1)),
    # A study that stops at enough good arms leaves the others unfinished.
    scenario("all", "target", if (spec$n_good < sum(!arms$control)) {
      paste(
        "the chance that at least one shows efficacy is",
        format_chance(figures$all$trial$any_good)
      )
    } else {
      paste(
        if (several) "the power for a given arm is" else "the power is",
        each("all", "good", format_chance)
      )
    }),
    if (!is.null(figures$one)) {
      sprintf(
        "If only the first arm is at the target, and the others are at the
        threshold, its power is %s and the expected sample size is %s in all.",
        format_chance(figures$one$arm$good[!arms$control][[1]]),
        format_size(figures$one$trial$expected_n)
      )
    },
    if (has_overrun(as_planned(spec$design))) {
      "These sizes include those who join an arm while its outcomes are
      awaited."
    },
    describe_sites(spec), figures$precision,
    if (all(
      spec$batch >= 100, spec$shown$binary, spec$rule$takes_counts,
      !spec$rule$looks_at_end, !spec$totals
    )) {
      "A study that reviews only the totals of each batch keeps the same bounds
      on its errors, but needs more participants."
    }
  )
}

# With a control, the arms may be `concurrent` or only paired by their order.
describe_assumptions <- function(spec, concurrent = TRUE) {
  squish(c(
    "The design and the number of arms are fixed before any outcome is seen.",
    spec$rule$assumptions(spec, concurrent),
    if (concurrent && nrow(spec$arms) > 1 && draws_arms(spec)) {
      "Allocation is concealed: chance decides who gets which arm, and those who
      enrol participants cannot foresee it."
    }
  ))
}
