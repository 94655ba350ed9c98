# Long work: its limits, and its progress.

# For a result of so many rows, with the copies made as it is put together.
check_table_size <- function(rows, remedy, call) {
  table <- paste("A table of", count_of(rows, "row"))
  check_memory(250 * rows, table, remedy, call)
}

fewer_sizes <- "Give fewer values of {.arg n}"

check_memory <- function(bytes, what, remedy, call) {
  if (bytes / 1e9 > limit_option("goodarm.max_memory", 4, call)) {
    fail("limit", c(
      "{what} would need about {format_count(bytes / 1e9)} GB of memory.",
      i = paste0(remedy, ", or raise {.code options(goodarm.max_memory)}.")
    ), call = call)
  }
}

limit_option <- function(name, default, call) {
  limit <- getOption(name, default)
  check_that(limit, is_number(limit), "a number", name, call)
}

# The `tasks` under way, each a step of the one before, and the outermost's
# `frame`, its `bar`, when that is next `due` to move, and whether the user has
# been `told` that it is slow.
watch <- new.env(parent = emptyenv())
watch$clock <- function() proc.time()[["elapsed"]]

# Starts a task of about `total` steps, which ends when `frame` exits. Returns a
# function that takes the steps completed. A task within another moves the same
# bar, and `hint` says how it could be quicker.
local_progress <- function(total, frame = caller_env(), hint = NULL) {
  if (isFALSE(getOption("goodarm.progress"))) {
    return(function(completed) NULL)
  }
  outer <- watch$tasks
  if (is.null(outer)) {
    rlang::env_bind(watch, frame = frame, bar = NULL, told = FALSE, due = -Inf)
    withr::defer(rlang::env_unbind(watch, c("frame", "bar")), frame)
  }
  withr::defer(watch$tasks <- outer, frame)
  task <- list(total = total, completed = 0, began = watch$clock())
  watch$tasks <- c(outer, list(task))
  function(completed) {
    watch$tasks[[length(outer) + 1]]$completed <- min(completed, total)
    now <- watch$clock()
    if (now >= watch$due) {
      watch$due <- now + 0.1
      show_progress(now, hint)
    }
  }
}

show_progress <- function(now, hint) {
  done <- left <- spent <- 0
  telling <- FALSE
  for (task in rev(watch$tasks)) {
    done <- min((task$completed + done) / task$total, 1)
    # The first seconds foretell little, nor does a first step just begun.
    telling <- task$completed > 0 || telling && spent >= 3
    spent <- now - task$began
    if (telling && spent >= 3 && done > 0) {
      left <- max(left, spent * (1 - done) / done)
    }
  }
  if (left >= 60 && !watch$told) {
    watch$told <- TRUE
    minutes <- count_of(signif(left / 60, 1), "minute")
    cli::cli_inform(
      c(sprintf("This will take about %s more.", minutes), i = hint),
      class = c("goodarm_message_slow", "goodarm_message")
    )
  }
  wanted <- getOption("goodarm.progress", rlang::is_interactive())
  if (watch$told || isTRUE(wanted)) {
    watch$bar <- watch$bar %||% cli::cli_progress_bar(
      format = "Working {cli::pb_bar} {cli::pb_percent}",
      total = 1000, auto_terminate = FALSE, .envir = watch$frame
    )
    cli::cli_progress_update(id = watch$bar, set = floor(1000 * done))
  }
}

# lapply(), as a task with a step for each element.
lapply_watched <- function(x, f, ...) {
  progress <- local_progress(length(x))
  results <- lapply(seq_along(x), function(i) {
    result <- f(x[[i]], ...)
    progress(i)
    result
  })
  stats::setNames(results, names(x))
}
