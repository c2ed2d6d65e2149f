// The functions of the paper's table 1 as JavaScript, so that they can be obfuscated. The first three are not built in.
exports.max = function (list) {
  let best = list[0];
  for (let i = 1; i < list.length; i++) if (list[i] > best) best = list[i];
  return best;
};

exports.min = function (list) {
  let best = list[0];
  for (let i = 1; i < list.length; i++) if (list[i] < best) best = list[i];
  return best;
};

exports.sum = function (list) {
  let total = 0;
  for (let i = 0; i < list.length; i++) total += list[i];
  return total;
};

/** @param {unknown} callback */
function requireFunction(callback) {
  if (typeof callback !== 'function') throw new TypeError('not a function');
}

exports.every = function (test, self) {
  const { length } = this;
  requireFunction(test);
  for (let i = 0; i < length; i++) if (i in this && !test.call(self, this[i], i, this)) return false;
  return true;
};

exports.some = function (test, self) {
  const { length } = this;
  requireFunction(test);
  for (let i = 0; i < length; i++) if (i in this && test.call(self, this[i], i, this)) return true;
  return false;
};

exports.forEach = function (visit, self) {
  const { length } = this;
  requireFunction(visit);
  for (let i = 0; i < length; i++) if (i in this) visit.call(self, this[i], i, this);
};

exports.filter = function (test, self) {
  const [length, kept] = [this.length, []];
  requireFunction(test);
  for (let i = 0; i < length; i++) {
    if (!(i in this)) continue;
    const item = this[i];
    if (test.call(self, item, i, this)) kept.push(item);
  }
  return kept;
};

exports.map = function (change, self) {
  const [length, changed] = [this.length, []];
  requireFunction(change);
  changed.length = length;
  for (let i = 0; i < length; i++) if (i in this) changed[i] = change.call(self, this[i], i, this);
  return changed;
};

exports.indexOf = function (sought, from) {
  const [length, start] = [this.length, Math.trunc(from) || 0];
  for (let i = start < 0 ? Math.max(length + start, 0) : start; i < length; i++) if (i in this && this[i] === sought) return i;
  return -1;
};

exports.lastIndexOf = function (sought, from) {
  const { length } = this;
  const start = arguments.length > 1 ? Math.trunc(from) || 0 : length - 1;
  for (let i = start < 0 ? length + start : Math.min(start, length - 1); i >= 0; i--) if (i in this && this[i] === sought) return i;
  return -1;
};

exports.pop = function () {
  const { length } = this;
  if (length === 0) {
    this.length = 0;
    return undefined;
  }
  const last = this[length - 1];
  delete this[length - 1];
  this.length = length - 1;
  return last;
};

exports.push = function (...items) {
  let { length } = this;
  for (const item of items) this[length++] = item;
  this.length = length;
  return length;
};

exports.shift = function () {
  const { length } = this;
  if (length === 0) {
    this.length = 0;
    return undefined;
  }
  const first = this[0];
  for (let i = 1; i < length; i++) {
    if (i in this) this[i - 1] = this[i];
    else delete this[i - 1];
  }
  delete this[length - 1];
  this.length = length - 1;
  return first;
};

/** @param {1 | -1} step */
const reducer = (step) => function (combine, total) {
  const { length } = this;
  requireFunction(combine);
  let hasTotal = arguments.length > 1;
  for (let i = step > 0 ? 0 : length - 1; i >= 0 && i < length; i += step) {
    if (!(i in this)) continue;
    total = hasTotal ? combine(total, this[i], i, this) : this[i];
    hasTotal = true;
  }
  if (!hasTotal) throw new TypeError('nothing to reduce');
  return total;
};
exports.reduce = reducer(1);
exports.reduceRight = reducer(-1);
