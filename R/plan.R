# What the planning functions share: their results' class, and a few words.

plan_methods <- c("auto", "exact", "simulate")

fewer_sizes <- "Give fewer values of {.arg n}"

target_errors <-
  "It counts as wrong to label bad an arm that reaches its target."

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

#' @export
as.data.frame.gai_plan <- function(x, ...) {
  plain_table(x)
}
