# Cut sets, grouped by component. The figures are illustrative: replace them with your own.
# Run it with: usdf synthesize THIS_FILE
format: 1
title: Two channels and a monitor

syntheses:
  draft:
    cut_sets:                   # or the name of a file; or "of:" a fault tree or failure logic
      - [channel1.input.wrong, channel2.input.wrong]
      - [channel1.output.wrong, channel2.input.wrong]
      - [channel1.output.wrong, monitor.total_loss]
      - [channel1.output.wrong, monitor.alarm.stuck]
    rule: "{component}.*"       # how a name tells its component; or give a "mapping"
    mission_time: 2 h
    rate: [2e-5 /h, 8e-5 /h]    # of each component: 90 % is total loss (L), and the rest is F
    types:
      latent: {matches: "*.stuck", share: 2 %, test_period: 500 h}
    components:
      monitor: {rate: 1e-5 /h}
