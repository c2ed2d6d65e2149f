'use strict';

function formatMoney(cents) {
  return `$${(cents / 100).toFixed(2)}`;
}

module.exports = { formatMoney };
