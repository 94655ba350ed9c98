skip_unless_long()
skip_unless_browser()

planner <- local_planner()
browser <- local_browser()

# Runs the script that the page offers in a new R process, and gives its values.
downloaded_values <- function(browser) {
  callr::r(
    function(path) {
      options(goodarm.threads = 1)
      values <- new.env()
      source(path, local = values)
      as.list(values)
    },
    list(download_from(browser, "#save_script", "study-plan.R")),
    timeout = 120
  )
}

column_of <- function(browser, table, column) {
  texts_of(browser, sprintf("%s tbody tr > :nth-child(%d)", table, column))
}

expect_same_headline <- function(browser, values) {
  none <- values$if_none_works
  all <- values$if_all_work
  testthat::expect_identical(texts_of(browser, ".tiles dd[id]"), c(
    format_count(none$largest_n),
    format_size(c(none$expected_n, sum(all$expected_n))),
    format_chance(c(none$wrong_good, mean(all$good, na.rm = TRUE)))
  ))
}

focused <- function(browser) {
  run_js(browser, "const node = document.activeElement;
    return node.id || node.textContent.trim();")
}

test_that("the script gives the numbers on the page", {
  visit_planner(browser, planner)
  expect_match(texts_of(browser, "#headline h2"), "40% from 20% with 4 arms")
  fill_in(browser, threshold = "10", target = "30", arms = "A\nB", power = "90")
  choose_option(browser, "review", "cohort")
  fill_in(browser, cohort = "5", cap = "60")
  wait_for_text(browser, "#headline h2", "60 participants an arm, to tell 30%")
  caps <- column_of(browser, "#budget", 2)
  expected <- column_of(browser, "#budget", 5)

  open_tab(browser, "Scenarios")
  wait_for_text(browser, "#operating", "One works")
  click_on(browser, "#add_scenario")
  type_into(browser, ".editor tr:nth-child(4) td:nth-child(2) input", "22.5")
  wait_for_text(browser, "#operating", "22.5%")
  open_tab(browser, "Boundaries")
  wait_for_text(browser, "#boundaries", "Efficacy if")
  open_tab(browser, "Protocol")
  protocol <- wait_for_text(browser, "#protocol p")

  values <- downloaded_values(browser)
  expect_equal(values$design, gai_design(
    threshold = 0.1, target = 0.3, beta = 0.1, max_per_arm = 60,
    rule = rule_optimal(cohort = 5), policy = policy_blocks()
  ))
  expect_same_headline(browser, values)
  expect_identical(caps, format_count(values$budget$max_per_arm))
  expect_identical(expected, format_size(values$budget$expected_n_null))
  expect_identical(
    column_of(browser, "#operating .figures:last-child", 4),
    format_chance(values$by_arm$good)
  )
  expect_identical(
    utils::tail(column_of(browser, "#boundaries", 3), 1),
    format_count(utils::tail(values$boundaries$good_at_least, 1))
  )
  expect_identical(protocol, as.vector(values$protocol))
})

test_that("simulated studies and a pinned design are reproduced too", {
  visit_planner(browser, planner)
  choose_option(browser, "start", "Blood pressure trial")
  wait_for_text(browser, "#headline h2", "-9 from -3 with 2 arms and a control")
  click_on(browser, "#pin")
  pinned <- wait_for_text(browser, ".tiles .pinned")
  click_on(browser, ".questions details summary")
  fill_in(browser, cap = "30", ratio = "2", strata = "site")
  wait_for_text(browser, "#notes", "strata was blank")
  expect_match(texts_of(browser, "#headline .notice"), "power falls short")

  open_tab(browser, "Boundaries")
  wait_for_text(browser, "#boundaries", "Efficacy z")

  values <- downloaded_values(browser)
  expect_same_headline(browser, values)
  expect_identical(values$design$policy$args$ratio, c(placebo = 2))
  expect_identical(
    column_of(browser, "#boundaries", 2), format_count(values$boundaries$n)
  )
  expect_identical(
    pinned[[2]],
    paste("Pinned:", format_size(values$pinned$if_none_works$expected_n))
  )
})

test_that("a website test is planned from totals, and other work is limited", {
  visit_planner(browser, planner)
  choose_option(browser, "start", "Website test")
  notes <- wait_for_text(browser, "#notes", "5,000 a day")
  expect_match(notes, "14 days at most.*daily totals.*optimal rule")
  wait_for_text(browser, "#budget table", "single stage")

  fill_in(browser, gain = "1.2", delay = "100", total = "120,000")
  wait_for_text(browser, "#headline", "takes about")
  notifications <- watch_texts(browser, ".shiny-notification")
  click_on(browser, "#headline [data-action=work]")
  wait_for_text(browser, "#headline h2", "4.2% from 3%")
  expect_match(notifications(), "Finding the", all = FALSE)
  expect_length(texts_of(browser, "#tile_power, #tile_power_one"), 2)

  fill_in(browser, gain = "0.01", total = "900,000,000")
  wait_for_text(browser, "#headline", "too long")
  script <- readLines(download_from(browser, "#save_script", "study-plan.R"))
  expect_match(script, "target = 0.0001", fixed = TRUE, all = FALSE)
})

test_that("bad input gets a message beside its field, and then a way on", {
  visit_planner(browser, planner)
  type_into(browser, "#target", "10")
  expect_match(wait_for_text(browser, "#target_problem", "0.1 is not"), "above")
  expect_length(texts_of(browser, "#target[aria-invalid=true]"), 1)
  expect_length(texts_of(browser, ".tiles, #budget table"), 0)
  fill_in(browser, target = "0.4")
  wait_for_text(browser, "#target_doubt", "For 40%, type 40")
  fill_in(browser, target = "45", cap = "10")
  expect_match(wait_for_text(browser, "#cap_problem", "10"), "too small")
  fill_in(browser, cap = "40")
  wait_for_text(browser, "#headline h2", "Up to 40")
  expect_identical(unique(texts_of(browser, ".problem")), "")
})

test_that("typed text stays text in the page, the script and the document", {
  names <- c(awkward_names, "\"); stop(\"run\") #", "recursive")
  visit_planner(browser, planner)
  fill_in(browser, cap = "", delta = "stop('run')")
  wait_for_text(browser, "#delta_problem", "not \"stop('run')\"")
  fill_in(browser, delta = "5", arms = paste(names, collapse = "\n"))
  wait_for_text(browser, "#headline h2", "5 arms")
  open_tab(browser, "Scenarios")
  wait_for_text(browser, "#operating", "recursive")
  type_into(browser, ".editor input", names[[1]])
  wait_for_text(browser, "#operating tbody th", names[[1]])
  expect_identical(texts_of(browser, ".editor th")[-1], names)
  expect_length(texts_of(browser, ".tab-content script"), 0)

  values <- downloaded_values(browser)
  expect_identical(values$arms, names)
  expect_identical(names(values$scenarios)[[1]], names[[1]])

  document <- download_from(browser, "#save_protocol", "protocol.html")
  webdriver(browser, "url", list(url = paste0("file://", document)))
  expect_true(all(names %in% texts_of(browser, "td")))
  expect_true(all(values$protocol %in% texts_of(browser, "p")))
  expect_length(texts_of(browser, "script, link, [src]"), 0)
})

test_that("the planner works by keyboard, and needs no network", {
  visit_planner(browser, planner)
  tab_to <- function(id) {
    for (i in 1:40) {
      press_keys(browser, "tab")
      if (focused(browser) == id) break
    }
    expect_identical(focused(browser), id)
  }
  press_on <- function(id) {
    tab_to(id)
    press_keys(browser, "enter")
  }
  tab_to("target")
  press_keys(browser, "up", "up")
  wait_for_text(browser, "#headline h2", "42% from 20%")
  press_on("pin")
  wait_for_text(browser, "#notes", "is pinned")
  tab_to("Sample size")
  press_keys(browser, "right")
  if (focused(browser) != "Scenarios") tab_to("Scenarios")
  press_keys(browser, "enter")
  wait_for_text(browser, "#operating", "All work")
  press_on("add_scenario")
  wait_for_text(browser, "#operating", "Scenario 4")
  press_on("reset")
  wait_for(function() length(column_of(browser, ".editor", 1)) == 3, "a reset")

  unnamed <- run_js(browser, "return $('input, select, textarea')
    .filter((i, x) => !x.ariaLabel && !$(x.labels).text().trim()).length;")
  expect_equal(unnamed, 0)
  fetched <- run_js(browser, "return performance.getEntriesByType('resource')
    .map((entry) => entry.name);")
  expect_true(length(fetched) > 0 && all(startsWith(fetched, planner)))
})

test_that("the planner opens on a design that it is given", {
  design <- gai_design(0.3, target = 0.6, max_per_arm = 45, min_prob = 0.1)
  visit_planner(browser, local_planner(design))
  expect_match(texts_of(browser, "#notes"), "plug-in rule.*min_prob = 0.1")
  expect_equal(downloaded_values(browser)$design, design)
})
