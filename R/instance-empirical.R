#' @rdname instances
#' @export
instance_empirical <- function(data, arm = "arm", outcome = "outcome", ...,
                               accept = NULL) {
  call <- environment()
  check_no_dots(...)
  check_data(data)
  accept <- check_accept(accept)
  arms <- pull_arms(data, arm, call)
  if (is.factor(arms)) {
    arms <- droplevels(arms)
  }
  # Declaring a factor's levels accepts their spelling as it stands.
  declared <- if (is.factor(arms) && length(arms) > 0) levels(arms)
  arms <- check_arm_column(arms, declared, arm, call)
  pilot <- check_outcomes(
    pull_column(data, outcome), c(-Inf, Inf), outcome, call,
    na_hint = "Remove the rows that have no outcome."
  )
  group <- as_factor(arms$position, arms$arms)
  shapes <- lapply(split(pilot, group), sort)
  suspect_constant_arms(shapes, arms$position, accept)
  suspect_pilot_summaries(data, outcome, accept)
  args <- list(data = new_table(arm = group, outcome = pilot))
  means <- vapply(shapes, mean, 0)
  new_instance("empirical", args, means, shapes, unique(pilot))
}

# Resampling makes a certainty of whatever the pilot happened not to vary in.
suspect_constant_arms <- function(shapes, position, accept) {
  constant <- which(!vapply(shapes, varies, NA))
  if (length(constant) == 0) {
    return()
  }
  first <- shapes[[constant[[1]]]]
  suspect("pilot", c(
    "{cli::qty(length(constant))}Arm{?s} {.val {names(constant)}} will be
     simulated with no variance, so plans will need too few participants.",
    x = "In {name_rows(which(position == constant[[1]]))}, the only outcome is
         {describe(first[[1]])}.",
    i = if (length(first) == 1) {
      "Give a row per participant. For one mean per arm, use
       {.fn instance_bernoulli}, {.fn instance_beta} or {.fn instance_normal}."
    } else {
      "After {length(first)} alike, other outcomes could still have a chance of
       {format_percent(1 - 0.05^(1 / length(first)), 2)} (a 95% bound). Try such
       rates in {.fn instance_bernoulli} or {.fn instance_categorical}."
    }
  ), "the outcome really is constant", accept)
}

suspect_pilot_summaries <- function(data, outcome, accept) {
  name <- find_size_column(data, outcome)
  if (!is.null(name)) {
    suspect("counts", c(
      "Each row was taken as one outcome, but {.field {name}} suggests that it
       stands for many.",
      i = "Give a row per participant, or use {.fn instance_bernoulli} for rates
           and {.fn instance_categorical} for counts of ratings."
    ), "each row is one participant", accept)
  }
}
