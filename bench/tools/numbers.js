// Arithmetic shared by the scorers.

/** @type {(value: number, digits: number) => number} */
const round = (value, digits) => Number(value.toFixed(digits));

/** @type {(part: number, whole: number) => number} */
const percent = (part, whole) => (whole ? Math.round((1000 * part) / whole) / 10 : 0);

/** @param {number[]} values */
const sum = (values) => values.reduce((a, b) => a + b, 0);

/**
 * @template {string} Column
 * @param {Record<string, Record<NoInfer<Column>, number>>} rows
 * @param {Column} column
 */
const total = (rows, column) => sum(Object.values(rows).map((row) => row[column]));

module.exports = { percent, round, sum, total };
