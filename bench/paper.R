# The paper's main table, and the portfolio rule on its settings, beside a plain
# C loop.
source("tests/testthat/helper-reference.R")

invisible(file.copy("bench/plain.c", tempdir()))
withr::with_dir(tempdir(), {
  system2(file.path(R.home("bin"), "R"), "CMD SHLIB plain.c", stdout = FALSE)
  dyn.load(paste0("plain", .Platform$dynlib.ext))
})

rows <- published_results[published_results$table == "main", 2:6]
rows <- rbind(
  rows, transform(rows[rows$rule == "plugin", ], rule = "portfolio")
)
bets <- reference_bets(0.5)
timings <- t(sapply(split(rows, seq_len(nrow(rows))), function(row) {
  instance <- switch(row$instance,
    synthetic = instance_synthetic(row$arms, row$reward),
    dose_finding = instance_dose_finding()
  )
  design <- gai_design(
    0.5,
    policy = do.call(paste0("policy_", row$policy), list()),
    rule = do.call(paste0("rule_", row$rule), list())
  )
  pulls <- simulator(design, instance, 200)()
  runs <- ceiling(200 * 1e7 / pulls)
  codes <- c(
    match(row$policy, c("oracle", "moss", "hdoc", "lucb_g", "apt_g")) - 1,
    match(row$rule, c("oracle", "plugin", "hoeffding", "portfolio")) - 1,
    row$arms, row$reward == "mixture", ceiling(runs / 8)
  )
  plain <- function() {
    .C(
      "plain_runs", as.integer(codes), instance$means, bets$stake, bets$weight,
      pulls = 0
    )$pulls
  }
  package <- simulator(design, instance, runs)
  few <- simulator(design, instance, 500)
  c(
    pulls = pulls,
    1e9 * seconds_per_unit(plain = plain, package = package, at_500 = few)
  )
}))
rows <- cbind(rows, timings, ratio = timings[, "plain"] / timings[, "package"])
cat("Nanoseconds per pull on one thread\n")
print(rows[names(rows) != "pulls"], digits = 3, row.names = FALSE)
for (part in split(rows, rows$rule == "portfolio")) {
  name <- if (part$rule[[1]] == "portfolio") "Portfolio" else "Main table"
  total <- colSums(part$pulls * part[c("plain", "package")]) / 1e9
  report(paste(name, "at 200 runs: seconds in plain C, package"), total)
  report(
    paste(name, "against plain C: overall, least, most"),
    c(total[["plain"]] / total[["package"]], range(part$ratio))
  )
  report(paste(name, "at 500 runs a row: least"), min(part$plain / part$at_500))
}
