# The COM-MON system of A. Leblond, M. Batteux and A. Rauzy, "SYNTHESIS", 2020, modelled from its
# text. Only what lane 1's integrity depends on is here.
format: 1
title: Flight guidance with command and monitor channels
parameters:
  component_rate: 5e-5 /h

failure_logic:
  basic logic: &basic
    feared: >-
      FGCOM1.director is corrupted and not (
      FMCOM1.check_crc or FMCOM1.check_angles or FMMON1.check_position or FMMON1.check_angles
      or FGCOM1.check_director or FGMON1.check_director)
    operator_types:
      check: {inputs: [a, b], logic: a is not b}
      vote:                 # the first input, unless it is lost or is outvoted by both others
        inputs: [a, b, c]
        logic: >-
          c if a is lost or (b is not lost and c is not lost and a is not b and a is not c) else a
      validated_plan:       # a draft that is not confirmed leaves the earlier, correct plan
        inputs: [draft, confirmed, position]
        logic: function(draft if confirmed else correct, position)
    components: &components
      ADIRS1: &adirs
        operators: {position: {source: correct}, angles: {source: correct}}
      ADIRS2: *adirs
      ADIRS3: *adirs
      MCDU1: &mcdu
        operators: {entry: {source: correct}}
      MCDU2: *mcdu
      FMCOM1:
        operators: &fmcom1
          position: {use: vote, inputs: [ADIRS1.position, ADIRS2.position, ADIRS3.position]}
          fifo: {function: [MCDU1.entry, FMCOM2.relay]}
          plan: {function: [fifo, position]}
          trajectory: {function: [plan, position]}
          outline: {function: [plan, position]}       # the simplified trajectory
          angles: {function: [trajectory]}
          check_crc: {use: check, inputs: [plan, FMCOM2.plan]}
          check_angles: {use: check, inputs: [angles, FMMON1.angles]}
      FMCOM2:
        operators: &fmcom2
          position: {use: vote, inputs: [ADIRS2.position, ADIRS1.position, ADIRS3.position]}
          relay: {function: [MCDU2.entry]}
          plan: {function: [FMCOM1.fifo, position]}
          outline: {function: [plan, position]}
      FMMON1:
        operators: &fmmon1
          check_position: {use: check, inputs: [ADIRS1.position, ADIRS3.position]}
          angles: {function: [FMCOM1.outline]}
          check_angles: {use: check, inputs: [angles, FMCOM1.angles]}
      FGCOM1:
        operators:
          director: {function: [FMCOM1.angles, ADIRS1.angles]}
          check_director: {use: check, inputs: [director, FGMON1.director]}
      FGMON1:
        operators:
          director: {function: [FMMON1.angles, ADIRS3.angles]}
          check_director: {use: check, inputs: [director, FGCOM1.director]}

  logic with the pilot's check:
    <<: *basic
    components: &with_pilot
      <<: *components
      pilot:
        total_loss: false
        operators:
          agrees1: {logic: MCDU1.draft is correct, failures: []}
          agrees2: {logic: MCDU2.draft is correct, failures: []}
      MCDU1:
        operators:
          entry: {source: correct}
          draft: {function: [FMCOM1.draft]}
          confirmed: {logic: pilot.agrees1}
      MCDU2:
        operators:
          entry: {source: correct}
          draft: {function: [FMCOM2.draft]}
          confirmed: {logic: pilot.agrees2}
      FMCOM1:
        operators:
          <<: *fmcom1
          draft: {function: [fifo]}
          plan: {use: validated_plan, inputs: [fifo, MCDU1.confirmed, position]}
      FMCOM2:
        operators:
          <<: *fmcom2
          draft: {function: [FMCOM1.fifo]}
          plan: {use: validated_plan, inputs: [FMCOM1.fifo, MCDU2.confirmed, position]}

  logic with both checks:
    <<: *basic
    feared: >-
      FGCOM1.director is corrupted and not (
      FMCOM1.check_crc or FMCOM1.check_angles or FMMON1.check_position or FMMON1.check_angles
      or FGCOM1.check_director or FGMON1.check_director or FMMON1.check_trajectory)
    components:
      <<: *with_pilot
      FMMON1:
        operators:
          <<: *fmmon1
          check_trajectory: {use: check, inputs: [FMCOM1.outline, FMCOM2.outline]}

syntheses:
  basic: {of: basic logic, rate: component_rate}
  pilot: {of: logic with the pilot's check, rate: component_rate, compare_with: basic}
  both: {of: logic with both checks, rate: component_rate, compare_with: pilot}
