# An event tree. The figures are illustrative: replace them with your own.
# Run it with: usdf analyze THIS_FILE
format: 1
title: A gas leak

event_trees:
  leak:
    initiating_frequency: [0.01 /y, 0.03 /y]
    tolerable: {fire: 1e-4 /y}        # optional limits on outcomes
    fork: isolation
    branches:
      works: {sequence: S1, outcome: small release}   # no probability, so it takes the rest
      fails:
        fault_tree: systems.no_isolation              # a tree, or one of its gates
        fork: ignition
        branches:
          none: {sequence: S2, outcome: large release}
          occurs:
            probability: [0.1, 0.3]
            fork: deluge
            branches:
              works: {sequence: S3, outcome: damage}
              fails: {fault_tree: systems.no_deluge, sequence: S4, outcome: fire}

fault_trees:
  systems:                            # both functions need power, and that is taken into account
    top: both
    gates:
      both: {and: [no_isolation, no_deluge]}
      no_isolation: {or: [power, valve]}
      no_deluge: {or: [power, pump]}
    events:
      power: {probability: [1e-4, 1e-3]}
      valve: {rate: [1e-6 /h, 3e-6 /h], test_interval: 1 y}
      pump: {rate: 5e-6 /h, test_interval: 3 months}
