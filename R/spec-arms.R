# Settings that may differ between arms, and the arms that a design is used
# with.

by_arm_settings <- c("threshold", "target", "max_per_arm")

# One value for all arms, whose name if any is dropped, or values named by arm.
check_by_arm <- function(x, check, ..., arg = caller_arg(x),
                         call = caller_env()) {
  check_supplied(x, arg, call)
  if (!is_plain_numeric(x) || length(x) < 2) {
    return(check(x, ..., arg = arg, call = call))
  }
  must <- "one number, or numbers named by arm"
  check_that(x, !is.null(names(x)), must, arg, call)
  arms <- check_arm_names(names(x), arg, call)
  values <- vapply(seq_along(x), function(i) {
    element <- sprintf("%s[[%s]]", arg, describe(arms[[i]]))
    check(x[[i]], ..., arg = element, call = call)
  }, 0)
  stats::setNames(values, arms)
}

# A setting's value for each of the `arms`; NA for a control that has none.
by_arm <- function(values, arms) {
  if (is.null(names(values))) {
    rep(values, max(length(arms), 1))
  } else {
    unname(values[match(arms, names(values))])
  }
}

# The arms that the design's own settings name, or NULL if none differs by arm.
named_arms <- function(design) {
  unique(unlist(lapply(design[by_arm_settings], names), use.names = FALSE))
}

check_named_alike <- function(design, call) {
  arms <- named_arms(design)
  check_settings_cover(design, setdiff(arms, design$control), call)
  arms
}

check_settings_cover <- function(design, arms, call) {
  for (setting in by_arm_settings) {
    given <- names(design[[setting]]) %||% arms
    unknown <- setdiff(given, arms)
    absent <- setdiff(arms, given)
    if (length(c(unknown, absent)) > 0) {
      fail("argument", c(
        "{.arg {setting}} must have a value for each arm but a control.",
        x = if (length(unknown) > 0) "It names {.val {unknown}}.",
        x = if (length(absent) > 0) "It has none for {.val {absent}}.",
        i = "The arms to be labelled are {.val {arms}}."
      ), call = call)
    }
  }
}

is_control <- function(design, arms) {
  arms %in% design$control
}

# Whether the design can be used with these arms, any control included.
check_arms_fit <- function(design, arms, call = caller_env()) {
  compared <- arms[!is_control(design, arms)]
  if (has_control(design) && length(compared) == length(arms)) {
    fail("argument", c(
      "The {.arg control}, {.val {design$control}}, is not among the arms.",
      i = "They are {.val {arms}}."
    ), call = call)
  }
  if (length(compared) == 0) {
    fail("argument", c(
      "The {.arg control}, {.val {design$control}}, is the only arm.",
      i = "Add an arm to compare with it."
    ), call = call)
  }
  if (design$totals && design$batch > 1 && design$batch < length(arms)) {
    fail("argument", c(
      "A {.arg batch} of {design$batch} can't give each of {length(arms)} arms a
      share, as {.arg totals} needs.",
      i = "It counts the participants of all arms together."
    ), call = call)
  }
  if (!is.null(named_arms(design))) {
    check_settings_cover(design, compared, call)
  }
}

# Where the arms are only counted, any name in `ratio` becomes one of them.
check_control_spelling <- function(design, call) {
  control <- design$control
  given <- as.character(names(design$policy$args[["ratio"]]))
  for (name in setdiff(given, control)) {
    message <- c(
      "{.arg ratio} names {.val {name}}, but the control is {.val {control}}.",
      i = "Spell them alike or, if it is another arm, give {.arg arms} the
        arms' names."
    )
    unnamed <- !control %in% given
    if (fold_spelling(name) == fold_spelling(control) ||
      unnamed && is_one_slip(name, control)) {
      fail("argument", message, call = call)
    }
    if (unnamed && may_stand_for(name, control)) {
      caution("spelling", append(message, c(x = "It was planned as another
        arm."), 1))
    }
  }
}

# `joins` is as for specify(). Spare places count as arms.
check_joins_fit <- function(design, arms, joins, call) {
  compared <- arms[!is_control(design, arms)]
  late <- names(joins)
  if (!all(late %in% compared) || all(compared %in% late)) {
    fail("argument", c(
      "{.arg joins} must name some of the arms, but not all, nor a control.",
      x = "It names {.val {late}}.",
      i = "The arms to be labelled are {.val {compared}}."
    ), call = call)
  }
  if (length(late) > design$spare_arms) {
    fail("guarantee", c(
      "{.arg joins} names {length(late)} arm{?s}, but {.arg spare_arms} is
      {design$spare_arms}.",
      i = "Declare a spare place in the design for each arm that joins later."
    ), call = call)
  }
  count <- length(compared) - length(late) + design$spare_arms
  check_arm_count(count, call)
  if (design$min_prob * count > 1 + 1e-12) {
    fail("argument", c(
      "{count} arms can't each have a {.arg min_prob} of {design$min_prob}.",
      i = "It can be at most 1/{count}."
    ), call = call)
  }
}

# Numbers the distinct settings in order of appearance, and gives each arm's
# number: 0 for a control.
setting_numbers <- function(design, arms) {
  compared <- !is_control(design, arms)
  if (is.null(named_arms(design))) {
    return(as.integer(compared))
  }
  keys <- do.call(paste, lapply(design[by_arm_settings], function(values) {
    sprintf("%a", by_arm(values %||% 0, arms))
  }))
  match(replace(keys, !compared, NA), unique(keys[compared]), nomatch = 0L)
}

# A number counts the arms other than the control, and takes in those that the
# design's settings or ratio name. Names may leave the control out.
planned_arms <- function(design, arms, call = caller_env()) {
  names <- check_arms(arms, "arms", call)
  if (is.numeric(arms) && length(arms) == 1) {
    named <- setdiff(fewest_arms(design), design$control)
    fixed <- !is.null(named_arms(design))
    if (!fixed && has_control(design)) {
      check_control_spelling(design, call)
    }
    if (length(named) > arms || fixed && length(named) < arms) {
      fail("argument", c(
        "{.arg arms} is {arms}, but the design has settings for
        {length(named)}.",
        i = "They are {.val {named}}."
      ), call = call)
    }
    names <- setdiff(c(named, default_arm_names(arms + 1)), design$control)
    names <- names[seq_len(arms)]
  }
  names <- c(setdiff(design$control, names), names)
  check_arms_fit(design, names, call)
  names
}

# An argument that may be left out if the design was made for some arms.
arms_or_own <- function(arms, design, call) {
  if (missing(arms) && !is.null(design$for_arms)) {
    return(design$for_arms)
  }
  check_supplied(arms, "arms", call)
  arms
}
