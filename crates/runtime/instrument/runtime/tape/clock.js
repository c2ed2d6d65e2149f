'use strict';
// The object that instrumented code knows as `__pT`. The operations become its prototype.

module.exports = {
  /**
   * How many more operations can be as foreseen before an entry is due. Code counts it down by itself, to -1 at most.
   */
  left: 0,
};
