# The feared events are those of B. Monsuez's exercise of 2021. The architecture, the rates and the
# frequency classes are illustrative.
format: 1
title: An electronic differential
parameters:
  sensor_wrong: [2e-7 /h, 1e-6 /h]
  sensor_lost: [1e-6 /h, 4e-6 /h]
  computer_wrong: [1e-7 /h, 5e-7 /h]
  computer_lost: [2e-6 /h, 6e-6 /h]
  supply_lost: [1e-7 /h, 3e-7 /h]
  common: [1 %, 5 %]
hazard_tables:
  feared events:
    hazards:
      leaves its trajectory: {severity: [critical, catastrophic], frequency: remote}
      loses traction: {severity: major, frequency: [remote, occasional]}
fault_trees:
  trajectory, single:
    top: wrong speeds
    mission_time: 1000 h
    gates: {wrong speeds: {or: [sensor, computer]}}
    events: {sensor: {rate: sensor_wrong}, computer: {rate: computer_wrong}}
  traction, single:
    top: no torque
    mission_time: 1000 h
    gates: {no torque: {or: [supply, sensor, computer]}}
    events: {supply: {rate: supply_lost}, sensor: {rate: sensor_lost}, computer: {rate: computer_lost}}

  # Two chains are compared, and the motors are cut if they disagree. If one is lost, the other
  # drives alone.
  trajectory, duplicated:
    top: wrong speeds
    mission_time: 1000 h
    gates:
      wrong speeds:
        or: [{and: [a wrong, b wrong]}, {and: [a wrong, b lost]}, {and: [a lost, b wrong]}]
      a wrong: {or: [sensor a wrong, computer a wrong]}
      b wrong: {or: [sensor b wrong, computer b wrong]}
      a lost: {or: [sensor a lost, computer a lost]}
      b lost: {or: [sensor b lost, computer b lost]}
    common_causes: &chains
      wrong sensors: {members: [sensor a wrong, sensor b wrong], each: {rate: sensor_wrong}, beta: common}
      lost sensors: {members: [sensor a lost, sensor b lost], each: {rate: sensor_lost}, beta: common}
      wrong computers:
        {members: [computer a wrong, computer b wrong], each: {rate: computer_wrong}, beta: common}
      lost computers:
        {members: [computer a lost, computer b lost], each: {rate: computer_lost}, beta: common}
  traction, duplicated:
    top: no torque
    mission_time: 1000 h
    gates:
      no torque: {or: [supply, {and: [a lost, b lost]}, a wrong, b wrong]}
      a wrong: {or: [sensor a wrong, computer a wrong]}
      b wrong: {or: [sensor b wrong, computer b wrong]}
      a lost: {or: [sensor a lost, computer a lost]}
      b lost: {or: [sensor b lost, computer b lost]}
    events: {supply: {rate: supply_lost}}
    common_causes: *chains
