# The small example and tables 2 and 3 of A. Leblond, M. Batteux and A. Rauzy, "SYNTHESIS", 2020.
format: 1
title: The published cut sets
parameters:
  component_rate: 5e-5 /h           # of which 4.5e-5 is total loss
syntheses:
  small example:
    mission_time: 2 h
    rate: component_rate
    rule: "{type}{component}.*"     # F1.2 is the second failure of type F in component 1
    cut_sets:
      - [F1.2, F1.3, F1.4, F2.4, F3.2]
      - [F1.1, F1.4, F3.3, L4.1]
      - [F3.1, F3.2, L4.1]
      - [F3.2, F4.2]
  table 2:
    rate: component_rate
    rule: "{component}.{type}"
    cut_sets:
      - [FMCOM1.F]
      - [FMCOM2.F]
      - [MCDU1.F]
      - [MCDU2.F]
      - [ADIRS1.F, ADIRS2.F]
      - [ADIRS1.F, ADIRS2.L]
      - [ADIRS1.F, ADIRS3.F]
      - [ADIRS1.F, ADIRS3.L]
      - [ADIRS1.F, FGCOM1.F]
      - [ADIRS1.L, ADIRS3.F]
      - [ADIRS2.F, ADIRS3.F]
      - [ADIRS3.F, FGCOM1.F]
      - [FGCOM1.F, FGMON1.F]
      - [FGCOM1.F, FGMON1.L]
  table 3:
    rate: component_rate
    rule: "{component}.{type}"
    compare_with: table 2
    cut_sets:
      - [ADIRS1.F, ADIRS2.F]
      - [ADIRS1.F, ADIRS2.L]
      - [ADIRS1.F, ADIRS3.F]
      - [ADIRS1.F, ADIRS3.L]
      - [ADIRS1.F, FGCOM1.F]
      - [ADIRS1.F, FMCOM1.F]
      - [ADIRS1.L, ADIRS3.F]
      - [ADIRS2.F, ADIRS3.F]
      - [ADIRS3.F, FGCOM1.F]
      - [ADIRS3.F, FMCOM1.F]
      - [FGCOM1.F, FGMON1.F]
      - [FGCOM1.F, FGMON1.L]
      - [FGMON1.F, FMCOM1.F]
      - [FMCOM1.F, FMCOM2.F]
      - [FMCOM1.F, FMMON1.F]
      - [FMCOM1.F, FMMON1.L]
      - [FMCOM1.F, MCDU2.F]
      - [FMCOM2.F, MCDU1.F]
      - [MCDU1.F, MCDU2.F]
