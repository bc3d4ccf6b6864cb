# yaml-language-server: $schema=../schemas/spec.schema.json
# The rate ratio is that of the energy-intake example in chapter 20 of Clayton and Hills (1993).
powerspec: 1
title: Energy intake and ischaemic heart disease
outcome: daily energy intake
unit: kcal
design: {kind: dose_response, exposure_sd: 440, per: 500}
effect: 0.56
alpha: 0.05
power: 0.9
solve: n
simulate: {runs: 10000, seed: 3}
