# A statechart of a repairable system. The figures are illustrative: replace them with your own.
# Run it with: usdf analyze THIS_FILE
format: 1
title: Mains power with a standby generator

statecharts:
  supply:
    required_availability: 0.9999       # optional
    down: mains.lost and not generator.running
    regions:                            # these run side by side
      mains:
        states:                         # the first is the initial one
          present:
            transitions: {to: lost, rate: [1 /y, 3 /y], broadcast: outage}
          lost:
            transitions: {to: present, mean_time: [1 h, 4 h]}
      generator:
        states:
          sound:
            transitions: {to: broken, rate: [1e-4 /h, 3e-4 /h]}
            states:                     # nested
              waiting:
                transitions: {to: starting, event: outage}
              starting:                 # "delay: 30 s" would be fixed, and needs a simulation
                transitions: {to: running, mean_time: 30 s}
              running:
                transitions: {to: waiting, when: mains.present}
          broken:
            transitions: {to: sound, mean_time: 24 h}
