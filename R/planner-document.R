# The protocol to download: one HTML file that needs nothing else.

protocol_document <- function(plan, value_of) {
  plan$patient <- TRUE
  section <- function(title, view) shiny::tagList(shiny::h2(title), view)
  style <- system.file("planner", "results.css", package = "goodarm")
  body <- shiny::tags$body(
    class = "document", shiny::h1("Statistical design"),
    shortfall_view(plan, plan_headline(plan, value_of)),
    section("Protocol", protocol_view(plan, value_of)),
    if (!is.null(plan$steps$budget)) {
      section("Beside the classical designs", budget_view(plan, value_of))
    },
    section("Scenarios", operating_view(plan, value_of)),
    if (!is.null(plan$steps$boundaries)) {
      section("Stopping boundaries", boundaries_view(plan, value_of))
    },
    section("The R script for these figures", script_view(plan))
  )
  c(
    "<!DOCTYPE html>", "<html lang=\"en-GB\">", "<head>",
    "<meta charset=\"utf-8\">", "<title>Statistical design</title>",
    "<style>", readLines(style), "</style>", "</head>",
    htmltools::doRenderTags(body, indent = FALSE), "</html>"
  )
}
