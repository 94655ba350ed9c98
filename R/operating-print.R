# Operating characteristics in the reader's words.

#' @export
print.gai_operating <- function(x, ...) {
  print_explained(x, function(table) {
    shown <- if (is.null(table[["arm"]])) shown_by_trial else shown_by_arm
    new_table(!!!shown_names(table), !!!shown(table))
  }, cat_rows)
}

# The designs and scenarios, if there are several, each on its first row only.
shown_names <- function(table) {
  first <- !duplicated(table[c("design", "instance")])
  names <- readable_data(table[c("design", "instance")])
  shown <- function(x) if (nlevels(x) > 1) ifelse(first, as.character(x), "")
  list(Design = shown(names$design), Scenario = shown(names$instance))
}

shown_by_arm <- function(table) {
  meanings <- c(
    null = "type I error", worthwhile = "power", between = "", control = ""
  )
  difference <- table[["difference"]]
  list(
    Arm = table$arm, Mean = format_number(table$mean, 4),
    Difference = if (!is.null(difference)) {
      blank_missing(format_number(difference, 4), difference)
    },
    Good = format_chance(table$good), "which is" = meanings[table$role],
    Bad = format_chance(table$bad),
    Undecided = if (any(table$undecided > 1e-9, na.rm = TRUE)) {
      format_chance(table$undecided)
    },
    "Expected n" = format_size(table$expected_n)
  )
}

shown_by_trial <- function(table) {
  list(
    "Any good" = format_chance(table$any_good),
    "Type I error" = format_chance(table$wrong_good),
    FDR = if (!is.null(table[["fdr"]])) format_chance(table$fdr),
    "All right" = format_chance(table$all_right),
    "Expected n" = format_size(table$expected_n),
    "Largest n" = ifelse(
      is.finite(table$largest_n), format_count(table$largest_n), "no limit"
    )
  )
}

blank_missing <- function(text, x) {
  replace(text, is.na(x), "")
}

# Small chances, which are error rates, get a second decimal. Rounding never
# makes a chance look impossible or certain.
format_chance <- function(x) {
  text <- sprintf(c("%.1f%%", "%.2f%%")[1 + (x < 0.09995) %in% TRUE], 100 * x)
  text[which(x < 5e-5)] <- "<0.01%"
  text[which(x >= 0.9995)] <- ">99.9%"
  text[which(x == 0)] <- "0%"
  text[which(x == 1)] <- "100%"
  blank_missing(text, x)
}

format_size <- function(x) {
  blank_missing(ifelse(x < 999.95, sprintf("%.1f", x), format_count(x)), x)
}

describe_operating <- function(problems, figures, by, job) {
  designs <- lapply(problems, `[[`, "design")
  key <- switch(by,
    arm = "Good and Bad are the chances of each label, and n counts
      participants.",
    trial = "The type I error is family-wise: the chance that any arm at or
      short of the threshold is labelled good. All right is the chance that none
      is, and that every worthwhile arm is. n counts the participants in all
      arms."
  )
  squish(c(
    if (by == "arm") describe_whole_trials(problems, figures),
    paste(c(
      key,
      if (any(vapply(designs, has_overrun, NA))) {
        "Expected n includes those who join while outcomes are awaited."
      },
      describe_precision(figures, by, job)
    ), collapse = " "),
    describe_batch_totals(max(vapply(designs, `[[`, 0, "batch")))
  ))
}

# Large batches are mostly days, and their data mostly totals.
describe_batch_totals <- function(batch) {
  if (batch >= 100) {
    "The plan weighs each outcome in turn, so a bar that is crossed inside a
    batch counts. Totals, such as daily counts, show only the end of a batch,
    and need more participants than this. The error guarantee holds either
    way."
  }
}

squish <- function(text) {
  gsub("\n +", " ", text)
}

describe_whole_trials <- function(problems, figures, most = 4) {
  if (length(problems) > most) {
    return("For the family-wise type I error, use by = \"trial\".")
  }
  names <- shown_names_of(problems)
  unlist(Map(function(problem, own, name) {
    parts <- c(
      if ("null" %in% arm_roles(problem)) {
        paste("family-wise type I error", format_chance(own$trial$wrong_good))
      },
      if (!is.na(own$trial$fdr)) {
        paste("false discovery rate", format_chance(own$trial$fdr))
      },
      paste("expected sample size", format_size(own$trial$expected_n))
    )
    most <- largest_n(problem$design, names(problem$instance$means))
    paste0(
      "Whole trial", name, ": ", toString(parts),
      if (is.finite(most)) paste(" of at most", format_count(most)), "."
    )
  }, problems, figures, names))
}

# " (design, scenario)" for each problem, with only the names that differ.
shown_names_of <- function(problems) {
  names <- shown_names(bind_tables(lapply(problems, `[[`, "names")))
  names <- lapply(Filter(Negate(is.null), unname(names)), shorten, 60)
  if (length(names) == 0) {
    return("")
  }
  sprintf(" (%s)", do.call(paste, c(names, sep = "; ")))
}

describe_precision <- function(figures, by, job) {
  methods <- vapply(figures, `[[`, "", "method")
  if (all(methods == "exact")) {
    return("All figures are exact.")
  }
  errors <- bind_tables(lapply(figures, `[[`, by))
  errors <- errors[endsWith(names(errors), "_se")]
  sizes <- names(errors) == "expected_n_se"
  c(
    if (all(methods == "simulate")) {
      "The figures are"
    } else if (any(methods == "simulate")) {
      "Where the column `method` is not \"exact\", figures are"
    } else {
      "The chances are exact. Sample sizes with batches or delay are"
    },
    paste0(describe_runs(job), "."),
    describe_errors(unlist(errors[!sizes]), unlist(errors[sizes]))
  )
}

describe_runs <- function(job) {
  sprintf(
    "simulated from %s (seed %s)", count_of(job$runs, "run"), as_text(job$seed)
  )
}

# The largest of the standard errors of some chances, and of some sample sizes.
describe_errors <- function(chances, sizes) {
  largest <- c(100 * max(0, chances, na.rm = TRUE), max(0, sizes, na.rm = TRUE))
  parts <- paste(
    format_number(signif(largest, 2)),
    c("percentage points for a chance", "for an expected sample size")
  )
  if (any(largest > 0)) {
    sprintf("Standard errors are at most %s.", join_words(parts[largest > 0]))
  }
}
