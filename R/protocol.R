#' The protocol text for a design
#'
#' Writes the statistical section of a protocol for exactly this design and
#' these arms: the question, the allocation, the decision rule, the errors, the
#' sample size and the assumptions.
#'
#' If the design has a `target`, the text gives its type I error per arm and
#' family-wise, its power and its expected sample sizes, as [gai_operating()]
#' finds them with every arm at the threshold and with every arm at the target.
#' Where one arm's fate can affect another's, it adds the case in which only the
#' first arm reaches the target. Outcomes are taken to be as in [gai_budget()].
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
  sections <- list(
    "Objective" = c(
      protocol_arms(design, arms, named), describe_question(design, Inf)
    ),
    "Allocation" = protocol_allocation(design),
    "Decisions" = protocol_decisions(design, arms),
    "Sample size" = protocol_size(design, arms),
    "Operating characteristics" = if (has_target(design)) {
      protocol_operating(design, arms, baseline, job, call)
    },
    "Assumptions" = protocol_assumptions(design)
  )
  suspect_difference(design, baseline, accept)
  paragraphs <- vapply(Filter(length, sections), paste, "", collapse = " ")
  structure(
    squish(paragraphs),
    boundaries = if (has_search(design)) gai_boundaries(design, arms),
    class = c("gai_protocol", "character")
  )
}

#' @export
print.gai_protocol <- function(x, ...) {
  headings <- rlang::names2(x)
  for (i in seq_along(x)) {
    cat(if (i > 1) "\n", headings[[i]], "\n", sep = "")
    cat_paragraph(x[[i]])
  }
  if (!is.null(attr(x, "boundaries"))) {
    cat("\n")
    print(attr(x, "boundaries"))
  }
  invisible(x)
}

protocol_arms <- function(design, arms, named) {
  compared <- arms[!is_control(design, arms)]
  paste0(
    "The study has ", count_of(length(compared), "arm"),
    if (named) sprintf(" (%s)", join_words(compared, Inf)),
    if (has_control(design)) " and a concurrent control", "."
  )
}

protocol_allocation <- function(design) {
  policy <- design$policy$name
  random <- policy %in% c("blocks", "thompson", "custom") ||
    has_control(design) || design$min_prob > 0
  c(
    describe_allocation(design),
    if (!policy %in% c("blocks", "uniform", "custom")) {
      "Allocation adapts to the outcomes so far."
    },
    if (!random) {
      "The order is not randomised, so the next arm can be foreseen."
    },
    paste0(
      "An arm is open to participants until it is labelled",
      if (any(is.finite(design$max_per_arm))) " or reaches its cap", "."
    ),
    if (length(unique(design$threshold)) > 1 && !has_control(design)) {
      "Where a participant's arm is given, as in a basket trial, none is chosen:
      the participant joins that arm if it is open."
    }
  )
}

protocol_decisions <- function(design, arms) {
  count <- length(arms) - has_control(design)
  c(
    describe_guarantee(design),
    if (design$error == "fwer" && !design$restart && count > 1) {
      sprintf(
        "The one-sided type I error of each arm is at most %s.",
        format_percent(design$delta / bar_multiplier(design, length(arms)))
      )
    },
    if (has_search(design)) {
      "An arm is labelled good (stopped for efficacy) or bad (stopped for
      futility) at the first look at which its count reaches one of the
      tabulated boundaries. The futility boundary is binding."
    } else {
      protocol_bars(design, arms)
    },
    if (has_control(design)) "The evidence is updated after each whole block.",
    paste0(
      "A lost outcome counts as the worst result for good and the best for bad",
      if (has_search(design)) ", and can leave an arm undecided at its cap", "."
    ),
    if (design$batch > 1) {
      "At a review, each arm's new outcomes are taken in the order of
      assignment, and the first label that they earn stands."
    }
  )
}

protocol_bars <- function(design, arms) {
  bars <- exp(log_bar(design, length(arms), c("good", "bad")))
  bars <- prettyNum(format_number(bars, 4), big.mark = ",")
  evidence <- if (design$rule$bets) {
    "evidence (an e-value)"
  } else {
    "evidence (the exponential of the rule's score)"
  }
  c(
    if (has_target(design)) {
      sprintf(
        "An arm is labelled good (stopped for efficacy) when the %s that it is
        beyond the threshold reaches %s, and bad (stopped for futility) when
        that for falling short of the target reaches %s.",
        evidence, bars[[1]], bars[[2]]
      )
    } else {
      sprintf(
        "An arm is labelled good or bad when the %s for that label reaches %s.",
        evidence, bars[[1]]
      )
    },
    if (design$rule$bets) {
      "An e-value measures the evidence for a claim: it starts at 1 and, if the
      claim is false, has at most a 1 in k chance of ever reaching k."
    },
    if (design$error == "fdr") {
      sprintf(
        "%s is divided by the number of such labels, those being given included
        (the e-BH procedure).",
        if (has_target(design)) "The bar for good" else "The bar"
      )
    }
  )
}

protocol_size <- function(design, arms) {
  most <- largest_n(design, arms)
  c(
    describe_stopping(design, Inf),
    if (is.finite(most)) {
      sprintf(
        "It enrols at most %s%s.", count_of(most, "participant"),
        if (has_control(design)) ", the control's included" else ""
      )
    } else {
      "Its sample size has no fixed limit."
    },
    if (has_overrun(design)) {
      "Outcomes that are still awaited when it stops are followed up."
    }
  )
}

protocol_assumptions <- function(design) {
  c(
    if (has_control(design)) {
      "The error rates hold if each arm's difference from the control stays
      constant; the means themselves may drift between blocks."
    } else {
      sprintf(
        "The error rates hold if each arm's %s stays constant, whatever the
        earlier outcomes were.", mean_word(design)
      )
    },
    if (!is_bounded(design)) {
      c(
        if (has_control(design)) {
          "A treatment is assumed to shift the outcomes without changing their
          shape, or else the outcomes to be symmetric."
        } else {
          "Outcomes are assumed to be symmetric about their mean."
        },
        "A poor guess of the standard deviation can cost power, but does not
        break the bounds on wrong labels."
      )
    },
    sprintf(
      "The design was made with version %s of the R package goodarm.",
      getNamespaceVersion("goodarm")
    )
  )
}
