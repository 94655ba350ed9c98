# What the planning functions share: their results' class, and their words.

plan_methods <- c("auto", "exact", "simulate")

new_plan <- function(table, class, paragraphs) {
  new_explained(table, c(class, "gai_plan"), paragraphs)
}

# `obstacles` has a reason, or NULL, for each of the `titles`.
report_obstacles <- function(obstacles, titles, call) {
  failed <- which(lengths(obstacles) > 0)
  lines <- sprintf("For {titles[[%d]]}: {obstacles[[%d]]}", failed, failed)
  lines <- rlang::set_names(utils::head(lines, 5), "x")
  if (length(failed) == length(titles)) {
    fail("unreachable", c("The goal can't be reached.", lines), call = call)
  }
  if (length(failed) > 0) {
    caution("unreachable", c(
      "The goal can't be reached in {length(failed)} row{?s}, left as NA.",
      lines
    ))
  }
}

describe_methods <- function(methods, job) {
  paste(collapse = " ", c(
    if ("exact" %in% methods) {
      "Exact figures come from a recursion over all possible outcomes."
    },
    if ("simulate" %in% methods) {
      sprintf(
        "Simulated figures use %s (seed %s), with 95%% Monte Carlo limits.",
        count_of(job$runs, "run"), as_text(job$seed)
      )
    }
  ))
}

describe_instance <- function(instance, design) {
  means <- instance$means
  sprintf(
    "The plan assumes %s with %s outcomes and %s %s.",
    count_of(length(means), "arm"),
    if (is_binary(instance, design)) "binary" else instance$name,
    if (length(means) == 1) "a mean of" else "means of",
    join_words(format_number(means, 4), most = 12)
  )
}

describe_sample_size <- function(plan, problem, job) {
  row <- plan$row
  if (!is.null(plan$obstacle)) {
    return(paste0("For ", problem_title(problem), ": ", plan$obstacle))
  }
  design <- problem$design
  simulated <- row$method == "simulate"
  paste(collapse = " ", c(
    describe_question(design), describe_allocation(design),
    describe_guarantee(design), describe_instance(problem$instance, design),
    sprintf(
      "Up to %s give %s power for %s with no wrong label (%s).",
      count_of(row$n, "assignment"), format_percent(row$power, 7),
      describe_goal(row$goal),
      if (simulated) {
        sprintf(
          "95%% Monte Carlo interval %s to %s; %s, seed %s",
          format_count(row$lower), format_count(row$upper),
          count_of(job$runs, "simulated run"), as_text(job$seed)
        )
      } else {
        "calculated exactly"
      }
    ),
    sprintf(
      "%s It is expected to use %s%s.",
      describe_stopping(design_for_goal(design, row$goal, row$n)),
      format_count(row$expected_n),
      if (simulated) paste0(" (SE ", format_mean(row$expected_se), ")") else ""
    ),
    sprintf(
      "The asymptotic figure of Cho et al. (2025, Theorem 4) is %s.",
      format_count(row$asymptotic_n)
    ),
    describe_fixed(row, design)
  ))
}

describe_fixed <- function(row, design) {
  if (is.na(row$fixed_n)) {
    return(NULL)
  }
  verdict <- if (row$fixed_n < row$expected_n) {
    "fewer than this design, both at most and on average"
  } else if (row$fixed_n < row$n) {
    "fewer than this design's maximum, but more than it uses on average"
  } else if (design$error == "fdr") {
    paste(
      "that is to bound the chance of any error; a fixed design that",
      "controlled only the false discovery rate could need fewer"
    )
  } else if (row$fixed_n == row$n) {
    "the same as this design's maximum"
  } else {
    "more than this design's maximum"
  }
  sprintf(
    "A fixed design (equal allocation, exact binomial tests) needs %s: %s.",
    format_count(row$fixed_n), verdict
  )
}

# Columns that say nothing, or that the paragraph gives, are left out.
#' @export
print.gai_plan <- function(x, ...) {
  print_explained(x, function(table) {
    constant <- vapply(table, function(column) length(unique(column)) == 1, NA)
    in_words <- c("design", "instance", "goal", "method")
    if (!inherits(x, "gai_power")) {
      in_words <- c(in_words, "power")
    }
    table <- table[!(constant & names(table) %in% in_words)]
    table$expected_se <- NULL
    numbers <- vapply(table, is.numeric, NA)
    table[numbers] <- lapply(table[numbers], format_figures)
    table
  })
}

# A column of counts in full, or of anything else to three digits.
format_figures <- function(x) {
  known <- x[!is.na(x)]
  counts <- all(known == round(known)) || all(known >= 10)
  text <- if (counts) format_count(x) else format_number(signif(x, 3))
  replace(text, is.na(x), "")
}

#' @export
as.data.frame.gai_plan <- function(x, ...) {
  plain_table(x)
}
