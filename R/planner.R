#' Plan a study in the browser
#'
#' A form that asks about the study in plain words, and answers with its sample
#' size beside the classical designs, its operating characteristics under
#' scenarios that you can edit, its boundaries and its protocol. Pin a design to
#' compare it with the next. In RStudio it is also the add-in "Plan a study".
#'
#' Every figure comes from [gai_budget()], [gai_operating()], [gai_boundaries()]
#' or [gai_protocol()], and the planner gives the R script that reproduces it.
#' The protocol downloads as one HTML file, which a word processor can open.
#'
#' The planner needs the shiny and bslib packages, but no network. Only your own
#' computer can reach it, unless you give [shiny::runApp()] another `host`.
#'
#' @section The rule that it picks:
#' | Study | Rule |
#' |---|---|
#' | A rate against a historical one, up to 1,000 an arm | [rule_optimal()] |
#' | A larger study reviewed daily, or one with no target | [rule_portfolio()] |
#' | Any other | [rule_deadline()] |
#'
#' Participants are randomised in blocks. "More settings" overrides either.
#'
#' @section Limits:
#' Up to 20 arms, which share one threshold, target and cap, and 8 scenarios.
#' Large studies are simulated fewer times, and their standard errors are shown.
#' Work of more than a few seconds waits until you ask for it, and work of more
#' than about a minute is left to the script.
#'
#' @param design `NULL` to open on an example, or a [design][gai_design] to
#'   start from. Its settings can't differ by arm, its policy can't be custom,
#'   and its range must have two limits or none.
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
  if (!is.null(design)) {
    design <- check_design(design)
    check_form_holds(design)
  }
  check_installed(c("shiny", "bslib"), "open the planner")
  starts <- c(
    if (!is.null(design)) list("Your design" = design_form(design)),
    example_forms()
  )
  shiny::shinyApp(
    planner_page(starts), planner_server(starts, design),
    options = list(host = "127.0.0.1")
  )
}

planner_limits <- list(
  arms = 20, scenarios = 8, name = 100, boundary_rows = 1000,
  # In seconds: work that starts unasked, that is accepted, and that is stopped.
  unasked = 8, accepted = 60, stopped = 90
)

check_form_holds <- function(design, call = caller_env()) {
  check_real_data(design, call)
  obstacle <- if (!is.null(named_arms(design))) {
    "settings that differ by arm"
  } else if (has_callback(design$policy)) {
    "a custom policy"
  } else if (sum(is.finite(design$range)) == 1) {
    "a range with only one limit"
  }
  if (!is.null(obstacle)) {
    fail("argument", c(
      "The planner can't show a {.arg design} with {obstacle}.",
      i = "Plan it with {.fn gai_budget} and {.fn gai_operating}."
    ), call = call)
  }
}
