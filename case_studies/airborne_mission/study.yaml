# The invented example of the Société de Calcul Mathématique, "Analyse critique des calculs de
# fiabilité de systèmes électroniques embarqués", 2007.
format: 1
title: A year in the life of airborne electronics
missions:
  airborne:
    margin: 32.5 %
    phases:
      storage:
        frequency: 1 /y
        duration: 60 days
        hazards:
          fire: {probability: 1e-6, per: 1 day}
      movement:
        frequency: 10 /y
        with_carrier: true
        hazards: {drop: 1e-3}
      flight trials:
        frequency: 5 /y
        with_carrier: true
        hazards: {drop: 1e-4, fire: 5e-4}
      maintenance:
        frequency: 1 /y
        hazards: {shock: 1e-3, fire: 1e-4}
    reactions:
      drop: {fire: 1e-3}
      fire: {explosion: 1e-4}
    impossible:
      - [drop, fire, explosion]
    accidents:
      A:
        objective: 1e-10 /y
        after: {shock: 1e-10, drop: 1e-9, fire: 1e-8, explosion: 1e-7}
