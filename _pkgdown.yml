template:
  bootstrap: 5

reference:
  - title: Designs
    desc: The protocol.
    contents: [gai_design, rules, policies]
  - title: Instances
    desc: Worlds to simulate.
    contents: [instances, instance_synthetic]
  - title: Simulation
    contents: [gai_simulate, summary.gai_sims, gai_compare]
  - title: Planning
    contents:
      - gai_sample_size
      - gai_power
      - gai_detectable
      - gai_boundaries
      - gai_exact
      - gai_lower_bound
  - title: Running a trial
    contents: [gai_trial, gai_assign, gai_record, gai_pause, gai_save, gai_read]
  - title: Results
    contents:
      - gai_analyze
      - gai_labels
      - confint.gai_trial
      - gai_log
      - gai_report
      - tidiers
  - title: Plots
    contents: ['starts_with("autoplot.")']
  - title: Background
    contents: [goodarm-package, e_process, published_results]

articles:
  - title: Using goodarm
    navbar: ~
    contents: [goodarm, planning, live-trial, performance]
  - title: The method
    navbar: The method
    contents: [guarantees, validation, dose-finding, reproduction]
