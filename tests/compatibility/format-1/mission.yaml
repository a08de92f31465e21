# A risk budget over the phases of a mission. The figures are illustrative: replace them.
# Run it with: usdf analyze THIS_FILE
format: 1
title: A battery pack, stored and carried by lorry

missions:
  battery:
    margin: 25 %                # of each objective is held back
    allocation: by_paths        # or by_phases, or uniform
    phases:
      storage:
        frequency: 2 /y
        duration: 90 days
        hazards:
          fire: {probability: [1e-7, 1e-6], per: 1 day}
      transport:
        frequency: 4 /y
        with_carrier: true      # the reactions below apply
        hazards:
          crash: [1e-5, 5e-5]
          drop: {probability: 2e-4, operations: 2}
    reactions:                  # of the carrier: each gives an indirect path
      crash: {fire: [0.01, 0.05]}
    accidents:
      runaway:
        objective: 1e-4 /y
        after: {fire: [0.1, 0.2], crash: 0.02, drop: [1e-3, 5e-3]}
