#' Plan a study in the browser
#'
#' A form that asks about the study in plain words, and answers with its sample
#' size beside the classical designs, its operating characteristics under
#' scenarios that you can edit, its boundaries and its protocol. Pin a design to
#' compare it with the next. In RStudio it is also the add-in "Plan a study".
#'
#' The planner gives the R script that reproduces every figure. For a controlled
#' trial that is a call of [gai_group_sequential()], unless you set the cap or
#' the study needs another rule. The figures at the top of the page are those of
#' [gai_protocol()], and the tabs come from [gai_budget()], [gai_operating()]
#' and [gai_boundaries()]. The protocol downloads as one HTML file, which a word
#' processor can open. The script reveals the block sizes, so keep it from those
#' who enrol participants.
#'
#' The planner needs the shiny and bslib packages, but no network. Only your own
#' computer can reach it, unless you give [shiny::runApp()] another `host`.
#'
#' @section Keeping and sending a plan:
#' The page's address holds your answers and scenarios, so a reload keeps them.
#' To open the plan later, or on a colleague's computer, give that address to
#' `gai_planner()`. Only its text is read: nothing is fetched.
#'
#' @section The rule that it picks:
#' | Study | Rule |
#' |---|---|
#' | Any with no target beyond its threshold | [rule_portfolio()] |
#' | Against a control, or with the large-sample test | [rule_optimal()] |
#' | Other rates, with looks or up to 1,000 an arm | [rule_optimal()] |
#' | Any larger study that is reviewed daily | [rule_portfolio()] |
#' | Any other, and the exact test of a margin on rates | [rule_deadline()] |
#'
#' The test is exact, unless the outcome is a time to an event
#' ([outcome_survival()]) or you choose the large-sample one
#' ([outcome_estimate()]). Planned looks need that choice for a margin on rates,
#' and for a measurement or a score with no control.
#'
#' Participants are randomised in blocks. If one good arm will do, it takes
#' [policy_gittins()] where the rule allows that and results are not reviewed in
#' batches. Such a study may stop at a useless arm first, so half of the type I
#' error is added to each arm's power. "More settings" overrides the rule and
#' the policy.
#'
#' Rates that are reviewed daily are planned from totals, in a large or
#' controlled study. Against a control each day is a look, up to 60. Lost
#' outcomes are left out if you expect dropout, and in any controlled study.
#'
#' @section Limits:
#' Up to 100 arms, which share one threshold, target and cap, and 8 scenarios. A
#' study with covariates, times to an event or over 250 an arm is simulated
#' 1,000 times, and others 2,000. Work of more than a few seconds waits until
#' you ask for it, and work of more than about a minute is left to the script.
#'
#' @param design `NULL` to open on an example, a string with the address of a
#'   plan, or a [design][gai_design] to start from. A design's settings can't
#'   differ by arm, its policy and rule can't be custom, its looks must be
#'   evenly spaced, only its control can have a ratio, and its range must have
#'   two limits or none. It can't have a known SD, or estimates of ratios.
#' @return A Shiny app object. Printing it starts the planner.
#' @family planning
#' @examplesIf interactive() && rlang::is_installed(c("shiny", "bslib"))
#' gai_planner()
#'
#' gai_planner(gai_design(
#'   threshold = 0.1, target = 0.3, max_per_arm = 45,
#'   rule = rule_optimal(), policy = policy_blocks()
#' ))
#' @export
gai_planner <- function(design = NULL) {
  link <- if (rlang::is_string(design)) read_link(design)
  if (!is.null(link)) {
    design <- NULL
  } else if (!is.null(design)) {
    design <- check_design(design)
    check_form_holds(design)
  }
  check_installed(c("shiny", "bslib"), "open the planner")
  starts <- c(
    if (!is.null(design)) list("Your design" = design_form(design)),
    example_forms()
  )
  shiny::shinyApp(
    function(request) planner_page(open_on(request$QUERY_STRING, starts, link)),
    planner_server(starts, design, link),
    options = list(host = "127.0.0.1")
  )
}

planner_limits <- list(
  arms = 100, scenarios = 8, looks = 60,
  # In characters.
  name = 100, link = 60000,
  # Participants on an arm.
  small = 250, large = 1000,
  # In seconds: work that starts unasked, that is accepted, and that is stopped.
  unasked = 3, accepted = 45, stopped = 90
)
