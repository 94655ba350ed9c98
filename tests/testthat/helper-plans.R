order_free_designs <- function() {
  list(
    portfolio = portfolio(0.4, 0.3),
    margin = portfolio(0.4, 0.3, margin = 0.25),
    lower = portfolio(0.4, 0.3, direction = "lower"),
    hoeffding = gai_design(0.4, 0.9, rule = rule_hoeffding(), margin = 0.3)
  )
}

# Arms a and c share their settings.
three_baskets <- function(..., rule = rule_optimal()) {
  gai_design(
    c(a = 0.2, b = 0.3, c = 0.2), ...,
    target = c(a = 0.5, b = 0.65, c = 0.5),
    max_per_arm = c(a = 25, b = 22, c = 25), rule = rule
  )
}

printed_text <- function(x) {
  paste(capture.output(print(x)), collapse = " ")
}
