# Real processes that are killed, run out of room, and save at the same time.
skip_unless_long()
skip_unless_installed_copy()
skip_if_not_installed("jsonlite")

# Large enough that a writer spends its time saving.
local_saved_trial <- function(env = parent.frame()) {
  path <- local_trial_path(env)
  trial <- gai_trial(portfolio(), 3)
  gai_save(gai_assign(trial, id = paste0("p", 1:3000)), path)
  path
}

# Enrols one participant after another, and prints each id that was saved.
start_writer <- function(path, name, saves = Inf) {
  callr::r_bg(args = list(path, name, saves), function(path, name, saves) {
    done <- 0
    while (done < saves) {
      id <- paste0(name, "-", done)
      trial <- goodarm::gai_assign(goodarm::gai_load(path), id = id)
      tryCatch(goodarm_error_conflict = function(error) NULL, {
        goodarm::gai_save(trial, path)
        cat(paste0(id, "\n"))
        done <- done + 1
      })
    }
  })
}

saved_ids <- function(path) {
  gai_log(gai_load(path))$id[-(1:3000)]
}

test_that("writers lose nothing, and a reader always meets a whole file", {
  path <- local_saved_trial()
  writers <- lapply(c("a", "b"), start_writer, path = path, saves = 30)
  counts <- integer()
  while (any(vapply(writers, function(writer) writer$is_alive(), NA))) {
    counts <- c(counts, length(saved_ids(path)))
  }
  lapply(writers, function(writer) writer$get_result())
  expect_false(is.unsorted(counts))
  ids <- saved_ids(path)
  expect_setequal(ids, paste0(c("a-", "b-"), rep(0:29, each = 2)))
  expect_identical(gai_history(path)$assignments, 3000 + 0:60)
  expect_identical(files_beside(path), "trial.json")
})

test_that("killed writers leave every save that they reported", {
  path <- local_saved_trial()
  Sys.chmod(path, "600")
  reported <- character()
  for (round in 1:10) {
    writers <- lapply(paste0(c("a", "b"), round), start_writer, path = path)
    writers[[1]]$poll_io(60000)
    for (writer in writers) {
      Sys.sleep(round / 97)
      writer$kill(close_connections = FALSE)
      reported <- c(reported, writer$read_all_output_lines())
      expect_identical(writer$read_all_error(), "")
    }
    expect_identical(setdiff(reported, saved_ids(path)), character())
  }
  expect_gte(length(reported), 10)
  gai_save(gai_load(path), path)
  expect_identical(files_beside(path), "trial.json")
})

test_that("a save waits for the lock, which ends with its holder", {
  path <- local_saved_trial()
  trial <- gai_assign(gai_load(path))
  holder <- callr::r_bg(args = list(path), function(path) {
    Sys.umask("077")
    asNamespace("goodarm")$with_lock(path, NULL, function(write) {
      cat("locked\n")
      Sys.sleep(600)
    })
  })
  withr::defer(holder$kill())
  holder$poll_io(60000)
  local_internal("most_lock_seconds", 0.2)
  expect_refused(gai_save(trial, path), "file", "another R session")
  expect_length(saved_ids(path), 0)
  holder$kill()
  if (.Platform$OS.type == "unix") {
    # Another login must be able to take it over.
    expect_identical(format(file.mode(hidden_beside(path, "lock"))), "666")
  }
  gai_save(trial, path)
  expect_identical(gai_load(path), trial)
})

# Runs `code` where no file, temporary or not, can grow past `blocks`. A write
# past the limit fails, as on a full disk, or else kills the process.
run_with_room <- function(code, blocks, kills = FALSE) {
  script <- withr::local_tempfile(lines = deparse(code))
  withr::local_envvar(
    R_LIBS = paste(.libPaths(), collapse = ":"), R_TESTS = NA
  )
  suppressWarnings(system(intern = TRUE, paste(
    if (!kills) "trap '' XFSZ;", "ulimit -c 0; ulimit -f", blocks, "; exec",
    shQuote(file.path(R.home("bin"), "Rscript")), shQuote(script), "2>&1"
  )))
}

test_that("a full disk refuses a save, and harms neither the file nor a load", {
  skip_on_os("windows")
  path <- local_saved_trial()
  before <- readLines(path)
  for (blocks in c(0, 1, 50)) {
    output <- run_with_room(blocks = blocks, bquote({
      library(goodarm)
      later <- gai_assign(gai_load(.(path)))
      other <- gai_assign(gai_trial(gai_design(0.5), 2), 3000)
      for (trial in list(later, other, later)) {
        error <- try(gai_save(trial, .(path), overwrite = TRUE), silent = TRUE)
        writeLines(class(attr(error, "condition"))[1])
      }
    }))
    expect_identical(output, rep("goodarm_error_file", 3))
    expect_identical(readLines(path), before)
    expect_identical(files_beside(path), "trial.json")
  }
})

test_that("a disk that fills up holds every save that was reported", {
  skip_on_os("windows")
  path <- local_trial_path()
  output <- run_with_room(blocks = 16, bquote({
    library(goodarm)
    trial <- gai_trial(gai_design(0.5), 2)
    for (step in 1:50) {
      trial <- gai_assign(trial, 20)
      saved <- try(gai_save(trial, .(path)), silent = TRUE)
      writeLines(class(saved))
    }
  }))
  expect_identical(rle(output)$values, c("gai_trial", "try-error"))
  expect_equal(nrow(gai_log(gai_load(path))), 20 * sum(output == "gai_trial"))
})

test_that("a death halfway through a draft shows it to nobody", {
  skip_on_os("windows")
  path <- local_saved_trial()
  Sys.chmod(path, "600")
  output <- run_with_room(blocks = 50, kills = TRUE, bquote({
    trial <- goodarm::gai_assign(goodarm::gai_load(.(path)))
    writeLines("saving")
    try(goodarm::gai_save(trial, .(path)))
    writeLines("survived")
  }))
  expect_identical(intersect(output, c("saving", "survived")), "saving")
  expect_length(saved_ids(path), 0)
  left <- file.info(file.path(dirname(path), files_beside(path)))
  expect_identical(unique(format(left$mode[left$size > 0])), "600")
  gai_save(gai_load(path), path)
  expect_identical(files_beside(path), "trial.json")
})
