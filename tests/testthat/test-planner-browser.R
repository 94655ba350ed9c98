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
  figures <- attr(values$protocol, "operating")
  testthat::expect_identical(
    texts_of(browser, "#tile_n_none, #tile_n_all, #tile_power_all"),
    c(format_size(figures$expected_n), format_chance(figures$power[[2]]))
  )
}

expect_has <- function(texts, wanted) {
  testthat::expect_identical(setdiff(wanted, texts), character())
}

is_shown <- function(browser, css) {
  run_js(browser, "return $(arguments[0]).is(':visible');", css)
}

# Opens the planner on an example, with some answers changed.
visit_example <- function(browser, example, ...) {
  form <- utils::modifyList(example_forms()[[example]], list(...))
  visit_planner(browser, paste0(planner, "/", link_query(form)))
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
  fill_in(browser, cap = "30", ratio = "1:2", strata = "site")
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
  sizes <- attr(values$pinned$protocol, "operating")$expected_n
  expect_identical(pinned[3:4], paste("Pinned:", format_size(sizes)))
})

test_that("a website test is planned from totals, and other work is limited", {
  visit_planner(browser, planner)
  choose_option(browser, "start", "Website test")
  notes <- wait_for_text(browser, "#notes", "daily totals")
  expect_match(notes, "Expect 7 days if none works.*optimal rule")
  wait_for_text(browser, "#budget table", "single stage")

  click_on(browser, ".questions details:last-child summary")
  fill_in(browser, gain = "1.2", delay = "100", total = "16,000")
  wait_for_text(browser, "#headline", "takes about")
  notifications <- watch_texts(browser, ".shiny-notification")
  click_on(browser, "#headline [data-action=work]")
  wait_for_text(browser, "#headline h2", "4.2% from 3%")
  expect_match(notifications(), "Finding the", all = FALSE)
  expect_length(texts_of(browser, "#tile_power_all, #tile_power_one"), 2)

  fill_in(browser, gain = "0.01", total = "900,000,000")
  wait_for_text(browser, "#headline", "too long")
  expect_false(is_shown(browser, "#save_protocol"))
  script <- readLines(download_from(browser, "#save_script", "study-plan.R"))
  expect_match(script, "target = 0.0001", fixed = TRUE, all = FALSE)
})

test_that("bad input gets a message beside its field, and then a way on", {
  visit_planner(browser, planner)
  type_into(browser, "#target", "10")
  expect_match(wait_for_text(browser, "#target_problem", "above 20"), "Target")
  expect_length(texts_of(browser, "#target[aria-invalid=true]"), 1)
  expect_length(texts_of(browser, ".tiles, #budget table"), 0)
  fill_in(browser, target = "0.4")
  wait_for_text(browser, "#target_doubt", "Did you mean 40%?")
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
  expect_true(all(names %in% texts_of(browser, "td, th")))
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

# At a laptop's width and a phone's --------------------------------------------

for (width in c(1366, 390)) {
  webdriver(browser, "goog/cdp/execute", list(
    cmd = "Emulation.setDeviceMetricsOverride",
    params = list(
      width = width, height = 800, deviceScaleFactor = 1, mobile = FALSE
    )
  ))
  at_width <- function(what) sprintf("%s, at %d pixels", what, width)
  expect_fits <- function() {
    testthat::expect_lte(
      run_js(browser, "return document.body.scrollWidth;"), width
    )
  }

  test_that(at_width("the tiles and the protocol agree, and hide the blocks"), {
    visit_example(browser, "Blood pressure trial", runs = "200")
    expect_fits()
    tiles <- texts_of(browser, ".tiles dd")
    expect_length(tiles, 6)
    expect_has(column_of(browser, "#budget", 5), tiles[[6]])
    document <- readLines(
      download_from(browser, "#save_protocol", "protocol.html")
    )
    for (figure in c(tiles, "correlation of 0.6")) {
      expect_match(document, figure, fixed = TRUE, all = FALSE)
    }
    expect_no_match(document, "repeats|policy_blocks|gai_group_sequential")
    path <- file.path(browser$downloads, "protocol.html")
    webdriver(browser, "url", list(url = paste0("file://", path)))
    expect_fits()

    visit_example(
      browser, "Phase II trial", arms = "1", cap = "36", dropout = "10"
    )
    expect_match(
      texts_of(browser, "#headline h2"), "about 40 an arm at most, for 36"
    )
    expect_identical(texts_of(browser, "#tile_largest"), "40")
  })

  test_that(at_width("one good arm of 30 has its power"), {
    visit_planner(browser, planner)
    arrows <- run_js(browser, "const style = getComputedStyle($('#start')[0]);
      return (style.appearance != 'none') + (style.backgroundImage != 'none');")
    expect_equal(arrows, 1)
    choose_option(browser, "start", "One good arm of 30")
    wait_for_text(browser, "#headline h2", "30 arms")
    expect_has(
      texts_of(browser, ".tiles dt"),
      c("Expected if one works", "Power if one works")
    )
    expect_length(texts_of(browser, "#headline .notice, #tile_power_all"), 0)
    open_tab(browser, "Protocol")
    expect_no_match(
      wait_for_text(browser, "#protocol p"), "3.33%", fixed = TRUE
    )
    open_tab(browser, "Scenarios")
    wait_for_text(browser, "#operating", "Arm 30")
    expect_fits()
  })

  test_that(at_width("non-inferiority is named, and refused looks are off"), {
    can_look <- function() {
      run_js(browser, "return !$('[value=looks]')[0].disabled;")
    }
    visit_example(
      browser, "Website test", review = "looks", arms = "new", runs = "200"
    )
    choose_option(browser, "aim", "non-inferiority")
    fill_in(browser, baseline = "80", allowed = "10")
    wait_for_text(browser, "#test_problem", "large-sample")
    expect_false(is_shown(browser, "#save_protocol"))
    choose_option(browser, "review", "each")
    wait_for_text(browser, "#headline h2", "non-inferiority within 10 points")
    expect_false(can_look())
    choose_option(browser, "test", "large")
    wait_for_text(browser, "#notes", "large samples only")
    expect_true(can_look())
  })

  test_that(at_width("a ratio, a name's case and a fraction are read"), {
    visit_example(browser, "Blood pressure trial", runs = "200")
    click_on(browser, ".questions details summary")
    fill_in(browser, arms = "Placebo\ndrug", ratio = "3:2", delta = "0.05")
    wait_for_text(browser, "#headline h2", "1 arm and a control")
    expect_match(texts_of(browser, "#headline .notice"), "Did you mean 5%")
    open_tab(browser, "Protocol")
    expect_match(wait_for_text(browser, "#protocol p"), "2:3", all = FALSE)
  })

  test_that(at_width("a daily review has a look a day, and a duration"), {
    visit_example(browser, "Website test", runs = "200")
    expect_identical(texts_of(browser, "#tile_longest"), "14 days")
    open_tab(browser, "Protocol")
    expect_match(wait_for_text(browser, "#protocol"), "14 looks.*takes 14 days")
    open_tab(browser, "Sample size")
    fill_in(browser, gain = "3", arms = "new")
    wait_for_text(browser, "#tile_longest", "1 day")
    expect_no_match(texts_of(browser, "#budget"), "much better")
  })

  test_that(at_width("scenarios follow the design, and a reload keeps all"), {
    visit_example(browser, "Phase II trial", arms = "<b>a</b>\nb & c", cap = "")
    open_tab(browser, "Scenarios")
    wait_for_text(browser, "#operating", "One works")
    cell <- ".editor tr:nth-child(2) td:nth-child(3) input"
    type_into(browser, cell, "none")
    wait_for_text(browser, "#scenarios_problem", "none")
    expect_false(is_shown(browser, "#save_protocol"))
    type_into(browser, cell, "27")
    wait_for_text(browser, "#operating", "27%")
    fill_in(browser, target = "50")
    means <- c("20%", "20%", "50%", "27%", "50%", "50%")
    wait_for_text(browser, "#headline h2", "50% from 20%")
    expect_identical(
      column_of(browser, "#operating .figures:last-child", 3), means
    )

    headline <- texts_of(browser, "#headline")
    webdriver(browser, "refresh", rlang::set_names(list()))
    expect_identical(wait_for_text(browser, "#headline"), headline)
    open_tab(browser, "Scenarios")
    wait_for_text(browser, "#operating", "<b>a</b>")
    expect_identical(
      column_of(browser, "#operating .figures:last-child", 3), means
    )
  })

  test_that(at_width("a damaged link gets a message, as text"), {
    visit_planner(browser, paste0(planner, "/?plan=1&threshold=30&targ"))
    expect_match(texts_of(browser, "#link_fault"), "cut short")
    expect_match(texts_of(browser, "#headline h2"), "40% from 20%")
    visit_example(
      browser, "Phase II trial", arms = "</textarea><i>a", cap = "\"><i>b"
    )
    expect_match(texts_of(browser, "#cap_problem"), "<i>b", fixed = TRUE)
    expect_length(texts_of(browser, ".questions i, #headline i"), 0)
  })

  test_that(at_width("a survival trial is planned in events and months"), {
    visit_example(browser, "Survival trial", runs = "200")
    expect_match(
      texts_of(browser, "#headline"), "events, to tell a hazard.*months"
    )
    expect_false(is_shown(browser, "#review, #baseline, #compare"))
    expect_has(texts_of(browser, "#budget thead th"), c("Events", "Months"))
    open_tab(browser, "Boundaries")
    wait_for_text(browser, "#boundaries", "Efficacy ratio")
    expect_fits()
  })
}
