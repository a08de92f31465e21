# A line-following robot under radiation. All rates, and the ratings in fmea.csv, are illustrative.
format: 1
title: A line-following robot
parameters:
  battery: [2e-4 /h, 6e-4 /h]
  regulator: [5e-5 /h, 2e-4 /h]
  microcontroller: [5e-4 /h, 3e-3 /h]
  driver: [5e-5 /h, 1.5e-4 /h]
  sensor: [3e-4 /h, 1.2e-3 /h]
fmeas:
  failure modes: {modes: fmea.csv, limit: 220}
block_diagrams:
  robot:
    top: follows the line
    mission_time: 100 h
    structures:
      follows the line: {series: [power, control, drive, detection]}
      power: {series: [battery, 3.3 V regulator, 5 V regulator]}
      control: {series: [microcontroller]}
      drive: {series: [left driver, right driver]}
      detection: {atleast: 2, of: [left sensor, middle sensor, right sensor]}
    blocks: &parts
      battery: {rate: battery}
      3.3 V regulator: {rate: regulator}
      5 V regulator: {rate: regulator}
      microcontroller: {rate: microcontroller}
      left driver: {rate: driver}
      right driver: {rate: driver}
      left sensor: {rate: sensor}
      middle sensor: {rate: sensor}
      right sensor: {rate: sensor}
fault_trees:
  stops or strays:
    top: function lost
    mission_time: 100 h
    gates:
      function lost: {or: [no power, microcontroller, no drive, line not seen]}
      no power: {or: [battery, 3.3 V regulator, 5 V regulator]}
      no drive: {or: [left driver, right driver]}
      line not seen: {atleast: 2, of: [left sensor, middle sensor, right sensor]}
    events: *parts
