template:
  bootstrap: 5

reference:
  - title: Designs
    desc: The protocol.
    contents: [gai_design, gai_group_sequential, outcomes, outcome_estimate,
      outcome_survival, rules, policies]
  - title: Instances
    desc: Scenarios to plan for.
    contents: [instances, instance_synthetic]
  - title: Planning a study with a cap on each arm
    contents:
      - gai_planner
      - gai_budget
      - gai_operating
      - summary.gai_plan
      - gai_boundaries
      - gai_protocol
  - title: Planning an open-ended study
    contents:
      - gai_sample_size
      - gai_power
      - gai_detectable
      - gai_exact
      - gai_lower_bound
  - title: Simulation
    contents: [gai_simulate, summary.gai_sims, gai_compare, rule_custom]
  - title: Running a trial
    contents:
      - gai_trial
      - gai_assign
      - gai_record
      - gai_drive
      - gai_pause
      - gai_add_arm
      - gai_close
      - gai_split
      - gai_forecast
      - gai_save
      - gai_history
  - title: Data that you have
    contents: [gai_read, gai_analyze, suspicions]
  - title: Results
    contents:
      - summary.gai_trial
      - gai_looks
      - gai_table
      - gai_report
      - gai_labels
      - confint.gai_trial
      - gai_log
      - tidiers
  - title: Plots
    contents: ['starts_with("autoplot.")']
  - title: Background
    contents: [goodarm-package, e_process, published_results]

articles:
  - title: Using goodarm
    navbar: ~
    contents: [goodarm, choosing, planning, glossary, performance]
  - title: Worked studies
    navbar: Worked studies
    contents: [phase-two, dose-study, survival, website, live-trial]
  - title: The method
    navbar: The method
    contents: [guarantees, validation, reproduction, research]
