// The shapes of the data that Python packs, and of what a view is handed. Positions count from 0.

/** @typedef {{re: number, im: number}} Complex */

/**
 * Row-major. A vector has one column, and a real matrix has no `im`.
 * @typedef {{rows: number, columns: number, re: Float64Array, im: Float64Array | null}} Matrix
 */

/**
 * The arrays at one moment: H, K, Q, Z, weight_vector, eigenvector, nodes, weights and poles.
 * @typedef {{H: Matrix} & Record<string, Matrix | null>} Frame
 */

/** @typedef {[name: string, row: number, column: number]} Entry */
/** @typedef {{name: string, row: number, column: number}} Cell */

/**
 * As `explorer.tape.Step`, but that a snapshot is sent as `patches`: the entries that it changes.
 * @typedef {object} Step
 * @property {string} kind
 * @property {number} index
 * @property {number} c
 * @property {Complex} s
 * @property {string} phase
 * @property {string} text
 * @property {Entry[]} clears
 * @property {Complex | null} shift
 * @property {[string, number, number, Complex | number][]} sets
 * @property {string[]} rotates
 * @property {boolean} joined
 * @property {boolean} halfSwap Whether it leaves a pencil halfway through a swap of two poles.
 * @property {number | null} position
 * @property {number | null} finishes
 * @property {Matrix | null} factors
 * @property {number | null} drops
 * @property {Record<string, Matrix | null> | null} arrays
 * @property {Record<string, {at: Matrix, to: Matrix}> | null} patches
 * @property {Record<string, Matrix> | null} keeps Where the result has a 0 here, it is exactly zero.
 */

/** @typedef {{step: number, message: string, entries: Entry[]}} Fault */
/** @typedef {Record<number, Record<string, number>>} Readings The errors, by step and name. */

/**
 * @typedef {object} Tape
 * @property {string} title
 * @property {number} length
 * @property {boolean} pencil
 * @property {Complex | null} shift
 * @property {[number | null, number | null]} band How far entries may lie below and above the diagonal.
 * @property {Frame} start
 * @property {Record<string, any>} columns For each field that all steps have, its values.
 * @property {Record<number, Partial<Step>>} rare The other fields, for the steps that have them.
 * @property {Step[]} steps Made from those two when the tape is loaded.
 * @property {[number, number]} held The frames that the tape can give; Python sends others on demand.
 * @property {string[]} withheld Matrices that Python sends on demand.
 * @property {[string, number, number][]} conditions
 * @property {Matrix} palette
 * @property {Readings} readings
 * @property {Fault | null} fault
 * @property {Record<string, any>} extras
 */

/**
 * What to draw now.
 * @typedef {object} Scene
 * @property {Tape} tape
 * @property {import("./replay.js").Replay} replay
 * @property {number} goal The step that the user has asked for.
 * @property {number} step The step whose rotation is turning: `goal`, or one more on the way back.
 * @property {number} t How far it has turned, from 0 to 1.
 * @property {boolean} onlyTurned Nothing but t has changed since the last drawing.
 * @property {Frame} frame Turned by t.
 * @property {Frame} rest The frame at `goal`.
 * @property {Move | null} own The student's own move, if that is what `frame` shows.
 * @property {Cell | null} pointer
 * @property {[number, number] | null} xRange Of the plane.
 */

/** @typedef {{before: Frame, step: Step}} Move A rotation, and the frame that it acts on. */

/**
 * @typedef {object} View
 * @property {string} name
 * @property {"beside" | "under" | "centre" | "side" | "controls"} area
 * @property {HTMLElement} el
 * @property {boolean} [steady] It does not depend on t, and rests while a rotation turns.
 * @property {(tape: Tape) => boolean} load Says whether the view has anything to show.
 * @property {(scene: Scene) => void} draw
 */

/** @typedef {import("./player.js").Player} Host */

export {};
