# A preliminary hazard table. The entries are illustrative: replace them with your own.
# Run it with: usdf analyze THIS_FILE
format: 1
title: A tank farm

hazard_tables:
  farm:
    severities: [minor, major, critical, catastrophic]                # these count 1, 2, ...
    frequencies: [improbable, remote, occasional, probable, frequent]
    limit: 12                   # optional: on severity times frequency
    hazards:                    # or the name of a CSV or XLSX table
      overfill: {severity: critical, frequency: [remote, occasional]}
      bund fire: {severity: catastrophic, frequency: [improbable, remote]}
      hose leak: {severity: [minor, major], frequency: probable}
