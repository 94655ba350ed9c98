skip_unless_long()
skip_unless_browser()
skip_if_not_installed("htmltools")

browser <- local_browser()

# Rates against a control, with losses and pending outcomes: the widest table.
wide_trial <- function() {
  arms <- c("c", paste("secukinumab", c(25, 150, 300), "mg weekly"))
  design <- rate_design(120, 4, baseline = 0.3, lost = "drop")
  trial <- gai_assign(gai_trial(design, arms, seed = 1), 160)
  outcome <- replace(as.double(1:150 %% 3 == 0), 5, NA)
  gai_record(trial, 1:150, outcome, missing = "drop")
}

# Lays the page out at this width, for a screen or for print.
show_at <- function(width, media = "screen") {
  command <- function(name, ...) {
    webdriver(browser, "goog/cdp/execute", list(cmd = name, params = list(...)))
  }
  command("Emulation.setEmulatedMedia", media = media)
  command(
    "Emulation.setDeviceMetricsOverride",
    width = width, height = 800, deviceScaleFactor = 1, mobile = FALSE
  )
}

# The pixels by which the page, or any table of results, is too wide.
overflow <- function() {
  run_js(browser, "const boxes = [document.documentElement,
    ...Array.from(document.querySelectorAll('.results'), (x) => x.parentNode)];
    return Math.max(...boxes.map((x) => x.scrollWidth - x.clientWidth));")
}

# The most lines that any arm's name takes.
name_lines <- function() {
  run_js(browser, "return Math.max(...Array.from(
    document.querySelectorAll('.results td:first-child'), (cell) => {
      const range = document.createRange();
      range.selectNodeContents(cell);
      return range.getClientRects().length;
    }));")
}

test_that("reports fit a laptop, a phone and a sheet of paper", {
  for (committee in c(TRUE, FALSE)) {
    path <- withr::local_tempfile(fileext = ".html")
    gai_report(wide_trial(), path, committee = committee)
    url <- paste0("file://", normalizePath(path))
    webdriver(browser, "url", list(url = url))
    expect_equal(texts_of(browser, ".results th")[[3]], "Response rate")
    # A4 within its margins is 673 pixels wide.
    for (view in list(list(1366), list(673, "print"), list(390))) {
      do.call(show_at, view)
      expect_equal(overflow(), 0)
      expect_equal(name_lines(), 1)
    }
    heading <- run_js(browser, "return getComputedStyle(
      document.querySelector('.results td:nth-child(3)'), '::before').content;")
    expect_equal(heading, "\"Response rate\"")
  }
})
