# Frozen with its lock and workbook, whose data are simulated. Never edit or lock them again.
powerspec: 1
title: Named sheets, and the direction of a one-sided test
alpha: 0.025
sides: 1
calculations:
  scenarios:
    design: {family: normal, sd: 30}
    effect: -15
    direction: decrease
    n: 60
    solve: power
    scenarios: {file: sheets.xlsx, sheet: Plans}
    grid: {effect: [-15, 5]}
  pilot:
    design:
      kind: influence
      pilot: {file: sheets.xlsx, sheet: Week 6, outcome: pain, group: arm, first: new, statistic: mean_difference}
    effect: -1
    power: 0.9
    solve: n
