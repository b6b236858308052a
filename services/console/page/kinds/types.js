// What the station sends of drones, orchard tractors and agribots, as src/picture writes it.

/**
 * @typedef {import('../types.js').Spot} Spot
 * @typedef {import('../types.js').Ring} Ring
 * @typedef {{age_s: number, is_old: boolean}} Aged
 *
 * @typedef {object} Airframe
 * @property {number} endurance_s
 * @property {number} reserve_pct
 * @property {number} max_wind_mps
 * @property {number} track_tolerance_m
 *
 * @typedef {object} Flight
 * @property {boolean} is_aloft
 * @property {?number} wind_mps
 * @property {?number} planned_alt_m
 * @property {number} sortie From 1, and 0 before the first.
 * @property {number} sorties
 * @property {number} photos
 * @property {boolean} is_relieved
 *
 * @typedef {object} Sitting
 * @property {number} attempt
 * @property {number} round
 * @property {?string} stage
 * @property {string} speaker
 * @property {?number} horizon_s
 * @property {number} age_s
 * @property {boolean} has_lapsed
 *
 * @typedef {object} Party
 * @property {string} drone
 * @property {?number} area_m2
 * @property {?number} finish_s
 * @property {Ring[][]} claim
 * @property {?string} unfit
 *
 * @typedef {object} Talks
 * @property {?Sitting} open
 * @property {[number, string, string, ?number][]} offers Round, whose, stage, and time to finish.
 * @property {number} agreements
 * @property {?number} rounds
 * @property {?{is_complete: boolean, covered_pct: number}} ending
 * @property {Party[]} parties
 *
 * @typedef {{rows: Ring[], zones: [string, Ring[]][], canopy_m: number}} Orchard
 *
 * @typedef {object} Diagnosis
 * @property {{sensor: string, state: string, trusted: boolean, cause?: string}[]} sensors
 * @property {[string, number, boolean][]} residuals Name, size over threshold, and if it counts.
 * @property {number} across_m
 * @property {number} along_m
 * @property {?string} lost
 *
 * @typedef {object} Perception
 * @property {string} believed
 * @property {number} probability
 * @property {?string} mapped
 * @property {boolean} uses_rows
 * @property {boolean} may_spray
 * @property {?Spot} obstacle
 *
 * @typedef {{diagnosis: ?(Diagnosis & Aged), perception: ?(Perception & Aged)}} Senses
 *
 * @typedef {object} Cable
 * @property {object[]} rows
 * @property {number} cart_length_m
 * @property {number} cart_width_m
 * @property {number} light_length_m
 *
 * @typedef {object} Cart A heavy one, with its rope.
 * @property {Spot} spot
 * @property {number} lifter_pct
 * @property {number} battery_wh
 * @property {number} next_row_wh
 * @property {number} rope_m
 * @property {number} tension_n
 * @property {string} winch
 *
 * @typedef {object} Sequence
 * @property {string} state
 * @property {string} task
 * @property {boolean} is_working
 * @property {number} rows_done
 * @property {number} crossed Of the present row, from 0 to 1.
 * @property {?number} remaining_m
 * @property {string[]} hazards
 * @property {Cart[]} carts Both, or none.
 * @property {?{spot: Spot, is_lifted: boolean}} light
 * @property {{task: string, used_wh: number[], solar_wh: number[]}[]} energy So far, and forecast.
 *
 * @typedef {Sequence & Aged} Rig
 */

export {};
