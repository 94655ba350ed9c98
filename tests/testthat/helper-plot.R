# Drawing is what brings out ggplot2's warnings and deprecations.
expect_draws <- function(plot) {
  withr::local_options(lifecycle_verbosity = "error")
  withr::local_png(withr::local_tempfile())
  testthat::expect_silent(print(plot))
}

# The data drawn by the first layer with this geom.
drawn <- function(plot, geom) {
  is_it <- vapply(plot$layers, function(layer) inherits(layer$geom, geom), NA)
  ggplot2::layer_data(plot, which(is_it)[[1]])
}

# The data drawn by the last layer with this geom.
drawn_last <- function(plot, geom) {
  plot$layers <- rev(plot$layers)
  drawn(plot, geom)
}

named_arms <- function(count) {
  names <- c(awkward_names[1:2], paste(strrep("long", 20), seq_len(count)))
  instance_bernoulli(
    stats::setNames(seq(0.1, 0.9, length.out = count), names[1:count])
  )
}
