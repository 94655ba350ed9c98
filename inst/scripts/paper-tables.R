# Reruns every row of the three tables of Cho, Meier, Gan and Kallus (2025), and
# prints our means beside theirs. `results` also has the standard errors.
library(goodarm)

rerun <- function(row) {
  design <- gai_design(
    threshold = 0.5,
    policy = do.call(paste0("policy_", row$policy), list()),
    rule = do.call(paste0("rule_", row$rule), list())
  )
  instance <- switch(row$instance,
    synthetic = instance_synthetic(row$arms, row$reward),
    dose_finding = instance_dose_finding()
  )
  ours <- summary(gai_simulate(design, instance, runs = 200, seed = 1))
  data.frame(
    row[c("table", "instance", "arms", "reward")],
    method = paste(row$policy, row$rule, sep = " + "),
    metric = ours$metric, ours = ours$mean, ours_se = ours$se,
    paper = unlist(row[ours$metric]),
    paper_se = unlist(row[paste0(ours$metric, "_sd")]) / sqrt(200),
    row.names = NULL
  )
}
rows <- split(published_results, seq_len(nrow(published_results)))
results <- do.call(rbind, lapply(rows, rerun))

cells <- sprintf("%.0f/%.0f", results$ours, results$paper)
cells <- split(replace(cells, is.na(results$paper), ""), results$metric)
tables <- cbind(
  results[results$metric == "stop", 1:5], cells[unique(results$metric)]
)
cat("Means of 200 runs: ours/the paper's\n")
print(tables, row.names = FALSE, width = 140)
