# The figures are those of B. Monsuez, "Estimation probabiliste de fiabilité des systèmes", 2021.
format: 1
title: Calibrating three comparators
human_tasks:
  calibration:
    fork: set-up
    branches:
      right: {outcome: success}       # the first comparator is then right, and one is enough
      wrong:
        error: 0.01
        fork: size of the error
        branches:
          small:                      # the first comparator is wrong for certain
            probability: 0.5
            fork: second comparator
            branches:
              right: {outcome: success}
              wrong: {error: 0.1, outcome: failure}       # and the third follows it
          large:
            probability: 0.5
            fork: first comparator
            branches:
              right: {outcome: success}
              wrong:
                error: 0.1
                fork: second comparator
                branches:
                  right: {outcome: success}
                  wrong: {error: 0.1, outcome: failure}
