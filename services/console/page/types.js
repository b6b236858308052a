// What the station sends, as src/picture writes it. Places are metres east and north of the origin.

/**
 * @typedef {[number, number]} Spot
 * @typedef {Spot[]} Ring
 * @typedef {{lat: number, lon: number}} LatLon
 * @typedef {'calm' | 'warning' | 'critical'} Tone
 *
 * @typedef {{kind: string, width_m: number, length_m: number, sections: number}} Implement
 *
 * @typedef {object} Vehicle
 * @property {string} id
 * @property {string} kind
 * @property {string} link
 * @property {string} obeys
 * @property {number} length_m
 * @property {number} width_m
 * @property {number} turn_radius_m
 * @property {number} brake_mps2
 * @property {number} work_speed_mps
 * @property {number} turn_speed_mps
 * @property {number} position_error_m
 * @property {Implement} [implement]
 * @property {string} [route]
 * @property {boolean} [has_more]
 * @property {import('./kinds/types.js').Airframe} [airframe]
 * @property {import('./kinds/types.js').Cable} [cable]
 *
 * @typedef {object} Scene
 * @property {string} key
 * @property {string} name
 * @property {LatLon} origin
 * @property {Record<string, number>} limits
 * @property {Ring[]} field
 * @property {Ring[][]} treat
 * @property {Vehicle[]} vehicles
 * @property {[number, number, number][][]} routes
 * @property {{ground: Ring[][], fence: Ring[]}} [survey]
 * @property {Ring[][][]} [shares] For each vehicle, the polygons that it is to photograph.
 * @property {import('./kinds/types.js').Orchard} [orchard]
 * @property {[number, Spot][]} [pads] Each after its drone's place among the vehicles.
 * @property {[number, Ring[]][]} [spans] The ends of each agribot's rows, likewise.
 *
 * @typedef {object} Layout What some revisions of the plan have changed in a scene.
 * @property {Record<number, Scene['routes'][0]>} routes
 * @property {Ring[][][]} shares
 *
 * @typedef {object} Report
 * @property {number} age_s
 * @property {boolean} is_old
 * @property {boolean} is_silent
 * @property {[number, number, number]} pose
 * @property {number} speed_mps
 * @property {string} state
 * @property {number} error_m
 * @property {?number} along_m
 * @property {?number} off_m
 * @property {?string} open A bit for each section, in hexadecimal, the leftmost lowest.
 * @property {string} [fix]
 * @property {number} [battery_pct]
 * @property {number} [alt_m]
 *
 * @typedef {object} Unit
 * @property {?string} state
 * @property {{id?: string, reason: string, text: string}[]} holds
 * @property {boolean} is_retired
 * @property {?Report} report
 * @property {?number} done_pct
 * @property {?number} left_s
 * @property {[number, number]} [work_m] Done and in all, where its route does not tell.
 * @property {?number} until_m
 * @property {{cause: string, other: ?string, spot: ?Spot}} [wait]
 * @property {Ring[]} wet
 * @property {{verdict: string, text: string, remedy?: string}[]} findings
 * @property {import('./kinds/types.js').Flight} [flight]
 * @property {import('./kinds/types.js').Senses} [senses]
 * @property {import('./kinds/types.js').Rig} [rig]
 *
 * @typedef {object} Mission
 * @property {string} scene
 * @property {number} [layout] How many revisions of the plan have come since the scene.
 * @property {string} name
 * @property {string} phase
 * @property {?number} elapsed_s
 * @property {number} ground
 * @property {boolean} is_ground_whole
 * @property {Unit[]} vehicles
 * @property {import('./kinds/types.js').Talks} [talks]
 *
 * @typedef {object} Notice
 * @property {string} id
 * @property {string} code
 * @property {'info' | 'warning' | 'critical'} severity
 * @property {string[]} vehicles
 * @property {number} time_ms
 * @property {string} text
 * @property {boolean} flapping
 * @property {boolean} acknowledged
 * @property {string} [advice]
 * @property {boolean} [safety]
 * @property {boolean} [escalated]
 * @property {string[]} [effects]
 * @property {number} [since_ms]
 * @property {number} [shelved_until_ms]
 * @property {?Spot} [spot]
 *
 * @typedef {object} Board
 * @property {number} now_ms
 * @property {string} policy
 * @property {?string} tightened_to
 * @property {string[]} policies
 * @property {Notice[]} notices The weightiest first.
 * @property {number} unlisted
 * @property {Notice[]} withheld
 *
 * @typedef {object} Service With how many of its replicas are in each state.
 * @property {string} name
 * @property {number} at_work
 * @property {number} standing_by
 * @property {number} lost
 * @property {string} [storage_error]
 *
 * @typedef {object} Followed A request, and what has come of it.
 * @property {string} id
 * @property {string} action
 * @property {?string} vehicle
 * @property {?string} by
 * @property {number} age_s
 * @property {string} outcome
 * @property {?number} took_s
 * @property {number} concerned
 * @property {number} awaited
 * @property {string[]} awaited_names
 * @property {number} unable
 * @property {[string, string][]} reasons
 *
 * @typedef {object} Frame
 * @property {number} now_ms
 * @property {number} [ticket] Of a live frame: it goes back with each request.
 * @property {boolean} is_cut_off
 * @property {?Mission} mission
 * @property {Board} board
 * @property {Service[]} services
 * @property {Followed[]} requests The newest first.
 *
 * @typedef {object} Sample
 * @property {number} time_ms
 * @property {number} speed_mps
 * @property {?number} planned_mps
 * @property {?number} off_m
 * @property {string} open
 * @property {string} planned_open
 * @property {?number} [alt_m]
 * @property {?number} [planned_alt_m]
 * @property {?number} [residual] The largest, over its threshold.
 * @property {?string} [believed]
 * @property {?string} [mapped]
 * @property {[number, number]} [tension_n]
 *
 * @typedef {{reel: string, frames: number, step_s: number}} Film
 *
 * @typedef {object} Asked A request to be sent.
 * @property {string} action
 * @property {string} [vehicle]
 * @property {string[]} [lifts]
 * @property {string} [notification]
 * @property {number} [for_s]
 * @property {string} [policy]
 */

export {};
