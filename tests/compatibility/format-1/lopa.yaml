# Layers of protection. The figures are illustrative: replace them with your own.
# Run it with: usdf analyze THIS_FILE
format: 1
title: Overfilling a storage tank

lopas:
  overfill:                   # a SIF takes its target from here with "target_from: overfill"
    initiating_frequency: [0.1 /y, 0.3 /y]
    layers:                   # each independent layer's probability of failure on demand
      operator responds to the alarm: [0.1, 0.2]
    modifiers:                # the probability of each further condition for harm
      ignition: 0.1
      someone is near: [0.2, 0.5]
    tolerable_frequency: 1e-5 /y
