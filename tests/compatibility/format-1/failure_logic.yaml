# Failure logic. The design is illustrative: replace it with your own.
# Run it with: usdf analyze THIS_FILE, or: usdf synthesize THIS_FILE --rate 5e-5
format: 1
title: A command channel and its monitor

failure_logic:
  actuation:
    feared: command.order is corrupted and not monitor.alarm
    components:
      left:
        operators:
          speed: {source: correct}
      right:
        operators:
          speed: {source: correct}
      command:
        operators:              # each output can be corrupted or lost, or if Boolean get stuck
          speed: {selector: [left.speed, right.speed]}
          order: {function: [speed]}
      monitor:
        operators:
          order: {function: [right.speed]}
          differs: {comparator: [order, command.order]}
          alarm: {logic: differs or order is lost, default: true}   # true if the monitor is lost
