# A task for people. The figures are illustrative: replace them with your own.
# Run it with: usdf analyze THIS_FILE
format: 1
title: Responding to a high-level alarm

human_tasks:
  respond:                      # a fault tree uses it as the event {human_task: respond}
    stress: moderate            # very_low, optimal, moderate or very_high
    steps:                      # all have to succeed; each error is for optimal stress
      notice the alarm: {error: [1e-3, 5e-3]}
      find the cause: {error: [0.003, 0.03], work: dynamic}
      close the valve:
        error: 0.003
        recovery: {error: 0.1, dependence: low}       # a check that may catch the error
    operators:                  # the task fails if all of them fail it
      operator: {experience: novice}
      supervisor: {experience: experienced, dependence: moderate}
