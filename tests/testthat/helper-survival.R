# Patients who enter over 12 months and are followed until month `until`. The
# first arm is the control.
draw_patients <- function(n, ratios = c(standard = 1, new = 0.6), until = 30,
                          median = 9) {
  arm <- rep_len(names(ratios), n)
  entry <- sort(stats::runif(n, 0, 12))
  time <- stats::rexp(n, log(2) / median * ratios[arm])
  data.frame(
    arm = arm, entry = entry, months = pmin(time, until - entry),
    died = as.double(time <= until - entry),
    site = sample(c("north", "south", "west"), n, replace = TRUE)
  )
}

# The same as they stood in a month.
as_of <- function(data, month) {
  data <- data[data$entry <= month, ]
  goes_on <- data$entry + data$months > month + 1e-9
  data$died[goes_on] <- 0
  data$months[goes_on] <- month - data$entry[goes_on]
  data
}

survival_design <- function(events = 150, looks = 3, threshold = 1,
                            target = 0.62 * threshold, binding = FALSE, ...) {
  gai_design(
    threshold, 0.025,
    target = target, direction = if (target < threshold) "lower" else "higher",
    control = "standard", outcome = outcome_survival(9, events),
    rule = rule_optimal(looks = looks, binding = binding), ...
  )
}

analyse_patients <- function(design, data, ...) {
  gai_analyze(design, data, outcome = c("months", "died"), entry = "entry", ...)
}
