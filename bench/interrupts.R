# How soon a long run answers Ctrl-C.

answer_time <- function(...) {
  worker <- callr::r_bg(args = list(...), function(...) {
    design <- goodarm::gai_design(0.5, 1e-100, max_n = 1e9, ...)
    arms <- goodarm::instance_beta(rep(0.5, 20), sd = 0.4)
    cat("started\n")
    tryCatch(
      goodarm::gai_simulate(design, arms, 2), interrupt = function(e) Sys.time()
    )
  })
  worker$poll_io(60000)
  Sys.sleep(1)
  sent <- Sys.time()
  worker$interrupt()
  worker$wait()
  as.double(worker$get_result() - sent, units = "secs")
}
waits <- replicate(3, c(
  answer_time(), answer_time(batch = 10),
  answer_time(policy = policy_thompson())
))
report("Seconds to answer an interrupt inside a run, at worst", max(waits))
