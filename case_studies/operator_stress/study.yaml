# The figures are those of B. Monsuez, "Estimation probabiliste de fiabilité des systèmes", 2021.
format: 1
title: Five steps to keep a reactor cool
human_tasks:
  nominal:
    steps: &steps
      start monitoring: {error: 0.01}
      read the pressure: {error: 0.06, work: dynamic}
      read the temperature: {error: 0.001, work: dynamic}
      compare with the chart: {error: 0.01, work: dynamic}
      raise the cooling: {error: 0.01}
  experienced: &stressed {steps: *steps, stress: moderate}
  novice: {<<: *stressed, experience: novice}
  very high stress: {steps: *steps, stress: very_high}

  two novices:
    <<: *stressed
    operators: {a: {experience: novice}, b: {experience: novice}}
  experienced and novice:
    <<: *stressed
    operators: {a: {}, b: {experience: novice}}
  two experienced:
    <<: *stressed
    operators: {a: {}, b: {}}

  novice watched by novice:
    <<: *stressed
    operators: {a: {experience: novice}, b: {experience: novice, dependence: high}}
  experienced watched by novice:
    <<: *stressed
    operators: {a: {}, b: {experience: novice, dependence: high}}
  novice watched by experienced:
    <<: *stressed
    operators: {a: {experience: novice}, b: {dependence: high}}
  experienced watched by experienced:
    <<: *stressed
    operators: {a: {}, b: {dependence: high}}
