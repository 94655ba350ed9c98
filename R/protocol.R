#' The protocol text for a design
#'
#' Writes the statistical section of a protocol for exactly this design and
#' these arms, under the headings Objective, Allocation, Decisions, Test, Error
#' rates, Lost outcomes, Sample size, Operating characteristics, Assumptions and
#' Software.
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
#' [gai_budget()] gives for the same `runs` and `seed`. If one arm's fate can
#' affect another's, it comes from simulating the whole trial instead, and the
#' text adds the case in which only the first arm reaches the target.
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
#'   attribute `boundaries`.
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
  check_supplied(arms, "arms", call)
  named <- !is.numeric(arms) || length(arms) > 1 || !is.null(named_arms(design))
  arms <- planned_arms(design, arms, call)
  if (!is.null(baseline)) {
    check_has_target(design)
  }
  job <- check_job(runs, seed, threads)
  accept <- check_accept(accept)
  spec <- specify_words(design, arms)
  test <- spec$rule$define_test(spec)
  sections <- list(
    "Objective" = protocol_objective(spec, named),
    "Allocation" = protocol_allocation(spec),
    "Decisions" = protocol_decisions(spec, defined = length(test) > 0),
    "Test" = c(test, if (spec$rule$relabels) protocol_z(spec)),
    "Error rates" = protocol_errors(spec),
    "Lost outcomes" = protocol_losses(spec),
    "Sample size" = protocol_size(spec),
    "Operating characteristics" = if (has_target(design)) {
      figures <- planned_figures(design, arms, baseline, job, call)
      protocol_operating(spec, figures)
    },
    "Assumptions" = describe_assumptions(spec),
    "Software" = sprintf(
      "The design was made with version %s of the R package goodarm.",
      getNamespaceVersion("goodarm")
    )
  )
  suspect_difference(design, baseline, accept)
  tabulated <- spec$rule$relabels ||
    !is.null(spec$rule$search) && is.null(boundary_obstacle(spec))
  structure(
    squish(vapply(Filter(length, sections), paste, "", collapse = " ")),
    boundaries = if (tabulated) gai_boundaries(design, arms),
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
  design <- spec$design
  labels <- label_terms(design)
  c(
    sprintf("The study has %s.", describe_arms(spec, named)),
    sprintf("The outcome is %s.", describe_endpoint(spec)),
    sprintf(
      "An arm is to be labelled %s if its %s is %s, and %s if that is %s.",
      labels[[1]], describe_contrast(spec), describe_claim(spec, "good", Inf),
      labels[[2]], describe_claim(spec, "bad", Inf)
    ),
    describe_between(spec),
    sprintf("This is a test of %s.", describe_comparison(spec))
  )
}

protocol_allocation <- function(spec) {
  design <- spec$design
  if (nrow(spec$arms) + spec$vacant == 1) {
    return("Every participant joins the one arm.")
  }
  controlled <- spec$endpoint$controlled
  c(
    protocol_split(spec),
    if (!is.null(design$strata)) {
      sprintf(
        "Each stratum, by %s, has its own sequence of blocks.",
        join_words(design$strata, Inf)
      )
    },
    if (spec$vacant > 0) {
      c(
        "An arm that is added later has its own tests, which start when it
        opens. Its share of the type I error is set aside from the start.",
        if (spec$policy$declares_ratio) "It counts as 1 in the ratio.",
        if (controlled) "It is compared only with concurrent controls."
      )
    },
    if (design$min_prob > 0) {
      sprintf(
        "Every open arm has at least a %s chance at each of these choices.",
        format_percent(design$min_prob)
      )
    },
    if (isTRUE(spec$policy$adapts)) "Allocation adapts to the outcomes so far.",
    if (!spec$policy$randomises && !controlled && design$min_prob == 0) {
      "The order is not randomised, so the next arm can be foreseen."
    },
    if (controlled) {
      sprintf(
        "An arm is compared only with the control in the same %s.",
        if (design$totals) "batch" else "block"
      )
    } else if (length(unique(design$threshold)) > 1) {
      "Where a participant's arm is given, as in a basket trial, none is chosen:
      the participant joins that arm if it is open."
    }
  )
}

protocol_split <- function(spec) {
  if (!spec$design$totals) {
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
    paste("chosen by the", describe_part(spec$design$policy, "policy"))
  }
  sprintf(
    "Each batch is split among the open arms in shares that are fixed before it
    starts (%s), and chance decides who gets which arm.", shares
  )
}

# A rule whose test is not `defined` is named with its settings.
protocol_decisions <- function(spec, defined) {
  design <- spec$design
  bars <- prettyNum(format_number(exp(spec$log_bar), 6), big.mark = ",")
  rule <- describe_part(design$rule, "rule")
  if (defined) {
    rule <- paste(spec$rule$title, "rule")
  }
  c(
    sprintf("Decisions follow the %s.", rule),
    spec$rule$describe_aim(spec),
    if (!is.null(spec$rule$search)) {
      "An arm stops for efficacy or for futility at the first look at which it
      meets that boundary. Outcomes that arrive later are reported, and change
      no label."
    } else if (has_target(design)) {
      sprintf(
        "An arm stops for efficacy when its evidence for good reaches the
        efficacy boundary of %s. It stops for futility when its evidence for bad
        reaches the futility boundary of %s. If both happen at once, it stops
        for efficacy.", bars[[1]], bars[[2]]
      )
    } else {
      sprintf(
        "An arm stops with a label when its evidence for that label reaches the
        bar of %s.", bars[[1]]
      )
    },
    if (spec$rule$relabels) {
      "The table of boundaries gives the looks' sizes. A look falls at the end
      of the first block or period that reaches its size, for every open arm at
      once. If enrolment is closed early, the next look is the last."
    },
    if (spec$rule$overrules) "A decision to overrule futility is logged.",
    if (design$margin > 0) "If both reach it at once, the larger wins.",
    if (design$error == "fdr") {
      sprintf(
        "The %s is divided by the number of arms with that label, including
        those that are being given it (the e-BH procedure).",
        if (has_target(design)) "efficacy boundary" else "bar"
      )
    },
    if (design$restart) "After each label the open arms start afresh.",
    if (design$batch > 1) {
      c(
        sprintf(
          "The data are reviewed every %s.",
          count_of(design$batch, "assignment")
        ),
        if (design$totals) {
          "A review takes each arm's totals since the last, as one period."
        } else if (!spec$rule$relabels) {
          "A review takes each arm's new outcomes in the order of assignment,
          and the first label that they earn stands."
        }
      )
    },
    if (design$delay > 0) {
      sprintf(
        "An outcome is used no sooner than %s after its own.",
        count_of(design$delay, "assignment")
      )
    }
  )
}

# What a reviewer can set beside the table of boundaries.
protocol_z <- function(spec) {
  covariates <- spec$design$covariates
  c(
    if (!is.null(covariates)) {
      sprintf(
        "The adjustment is for %s, by least squares within blocks or periods. A
        missing value counts as the mean of its block or period.",
        join_words(covariates, Inf)
      )
    },
    "To check a decision against the table of boundaries, take every block or
    period that the looks have used. One with a outcomes of the arm and c of the
    control has the weight a c / (a + c). Let W be the total weight, d the
    weighted mean of the differences between the arm's mean and the control's,
    and s the SD within blocks and arms, all after any adjustment. Then z is d's
    gain over the threshold, times sqrt(W) / s. The exact test may differ from
    the table where z is close to a boundary, or enrolment is closed early."
  )
}

# How a rule's define_test() begins, if it weighs the scores of src/score.h.
define_excess <- function(spec) {
  design <- spec$design
  arms <- spec$arms[!spec$arms$control, ]
  nulls <- null_values(design, arms$name)
  width <- format_setting(abs(contrast_scale(design)$span))
  excess <- c("x - t", "t - x")[if (design$direction == "higher") 1:2 else 2:1]
  reach <- list(good = arms$null_good, bad = 1 - arms$null_bad)
  if (!spec$endpoint$bounded) {
    excess <- sprintf("tanh((%s) / %s) / 2", excess, width)
    reach <- list(good = 0.5, bad = 0.5)
  } else if (width != "1") {
    excess <- sprintf("(%s) / %s", excess, width)
  }
  c(
    "Each arm has a test for good and a test for bad, and the evidence in each
    starts at 1.",
    if (spec$endpoint$controlled) {
      paste(
        "The evidence is updated after each whole block, from every pair of one
        of the arm's outcomes and one of the control's there. Let x be the arm's
        outcome minus the control's. If the block has a outcomes of the arm and
        c of the control, each pair has the weight 1 / max(a, c). A pair's
        factor is raised to that power, and the pair counts that much in any
        sum.", if (spec$policy$declares_ratio || drops_lost(design)) {
          "Where a and c differ, pieces take the place of pairs. Share the
          larger side's outcomes among the smaller side's, as evenly as
          possible. Each share and its one outcome make a piece, whose excess is
          the mean of its pairs' excesses. A piece's weight is its chance of
          arising if the sharing is random. Any stake b is multiplied by
          2 max(a, c) / (a + c) before its limit is applied."
        }
      )
    } else {
      "The evidence is updated after each outcome x, in order of assignment."
    },
    sprintf(
      "In the test for %s, x has the excess e = %s, with t = %s. The lowest
      possible excess is -r, with r = %s.", names(reach), excess,
      vapply(nulls, describe_each_arm, "", spec),
      vapply(reach, describe_each_arm, "", spec)
    )
  )
}

# Values for the arms other than a control.
describe_each_arm <- function(values, spec, format = format_setting) {
  arms <- spec$arms$name[!spec$arms$control]
  values <- stats::setNames(rep_len(values, length(arms)), arms)
  describe_setting(values, Inf, format)
}

# The numbers that the engine gives one side's test, as text, in their order.
describe_parameters <- function(spec, side) {
  values <- do.call(cbind, lapply(setting_arms(spec), function(arm) {
    spec$rule$parameters(spec, arm, side, NULL)
  }))[, spec$arms$setting, drop = FALSE]
  vapply(asplit(values, 1), describe_each_arm, "", spec)
}

protocol_errors <- function(spec) {
  design <- spec$design
  c(
    describe_guarantee(spec),
    if (design$error == "fwer" && !design$restart && spec$compared > 1) {
      sprintf(
        "By Bonferroni's inequality, the one-sided type I error of each arm is
        held to %s.", format_percent(exp(-spec$log_bar[["good"]]))
      )
    },
    if (spec$rule$bets && is.null(spec$rule$search)) {
      "The evidence is an e-value: for a wrong label, it has at most a 1 in k
      chance of ever reaching k, however often it is looked at."
    }
  )
}

protocol_losses <- function(spec) {
  design <- spec$design
  share <- if (design$dropout > 0) design$dropout else 0.05
  counted <- !drops_lost(design) && has_worst_case(spec)
  cost <- if (counted) worst_case_cost(spec, share) else 0
  c(
    describe_losses(spec),
    if (counted && spec$rule$decides && !spec$rule$relabels) {
      "An arm with a lost outcome may therefore end undecided."
    },
    if (cost >= costly_worst_case) {
      sprintf(
        "That can cost much of the power: losing %s of the outcomes would cancel
        %s of the effect that the study seeks.", format_percent(share),
        if (cost < 1) paste("about", format_percent(signif(cost, 1))) else "all"
      )
    },
    if (design$dropout > 0) {
      sprintf("The plan expects %s to be lost.", format_percent(design$dropout))
    } else if (has_target(design) && (counted || drops_lost(design))) {
      "The power below assumes that none is lost."
    }
  )
}

protocol_size <- function(spec) {
  design <- spec$design
  most <- min(if (!spec$replaces) total_places(spec), design$max_n)
  but <- if (spec$endpoint$controlled) " other than the control" else ""
  who <- if (spec$compared > 1) paste0("every arm", but) else "the arm"
  c(
    if (nrow(spec$arms) > 1 || spec$replaces) {
      sprintf(
        "The most %s that an arm%s may have is %s.",
        if (spec$replaces) "known outcomes" else "participants", but,
        describe_caps(design, Inf)
      )
    },
    if (is.finite(spec$control_cap) && spec$control_cap > 0) {
      sprintf(
        "The control has at most %s, even if arms are paused%s.",
        format_count(spec$control_cap), if (spec$vacant > 0) " or added" else ""
      )
    },
    sprintf("The study stops %s.", describe_stopping(spec, who)),
    if (is.finite(most)) {
      sprintf("It enrols at most %s.", count_of(most, "participant"))
    } else {
      "Its sample size has no fixed limit."
    },
    if (has_overrun(design)) {
      "Outcomes that are still awaited when it stops are followed up."
    }
  )
}

protocol_operating <- function(spec, figures) {
  design <- spec$design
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
    sprintf(
      "If %s is at the %s, %s. The expected sample size is then %s.",
      if (several) "every arm" else "the arm", setting, chance, size
    )
  }
  family <- format_chance(figures$none$trial$wrong_good)
  c(
    figures$outcomes,
    if (spec$vacant > 0) "These figures take it that no arm is added.",
    scenario("none", "threshold", paste0(
      "the type I error is ",
      if (several) paste(family, "family-wise, and per arm "),
      each("none", "good", format_chance)
    )),
    scenario("all", "target", paste(
      if (several) "the power for a given arm is" else "the power is",
      each("all", "good", format_chance)
    )),
    if (!is.null(figures$one)) {
      sprintf(
        "If only the first arm is at the target, and the others are at the
        threshold, its power is %s and the expected sample size is %s in all.",
        format_chance(figures$one$arm$good[!arms$control][[1]]),
        format_size(figures$one$trial$expected_n)
      )
    },
    if (has_overrun(design)) {
      "These sizes include those who join an arm while its outcomes are
      awaited."
    },
    describe_one_stratum(design), figures$precision,
    if (all(
      design$batch >= 100, spec$endpoint$binary, spec$rule$takes_counts,
      !spec$rule$relabels, !design$totals
    )) {
      "A study that reviews only the totals of each batch keeps the same bounds
      on its errors, but needs more participants."
    }
  )
}

# With a control, the arms may be `concurrent` or only paired by their order.
describe_assumptions <- function(spec, concurrent = TRUE) {
  assumptions <- spec$endpoint$assumptions
  if (spec$endpoint$controlled && !concurrent) {
    drift <- grep("may drift", squish(assumptions))
    assumptions[drift] <- "The mean of every arm, and of the control, stays
      constant, and the outcomes are independent."
  }
  squish(c(
    "The design and the number of arms are fixed before any outcome is seen.",
    assumptions,
    if (concurrent && nrow(spec$arms) > 1 && draws_arms(spec)) {
      "Allocation is concealed: chance decides who gets which arm, and those who
      enrol participants cannot foresee it."
    },
    if (drops_lost(spec$design) && spec$rule$relabels) {
      "Whether an outcome is lost does not depend on the participant's arm."
    } else if (drops_lost(spec$design)) {
      "Whether an outcome is lost does not depend on what it would have been."
    },
    if (!spec$endpoint$bounded && !spec$rule$relabels) {
      "A poor guess of the SD can cost power, but does not raise the bounds on
      wrong labels."
    }
  ))
}
