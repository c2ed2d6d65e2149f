'use strict';

const DAY = 24 * 60 * 60 * 1000;
const CENTS_PER_DAY = 20;

function lend(catalog, isbn, member) {
  const book = catalog.findByISBN(isbn);
  if (!book) throw new Error(`No book has the ISBN ${isbn}`);
  const loan = { isbn, member, due: new Date(Date.now() + 21 * DAY) };
  catalog.loans.push(loan);
  return loan;
}

function overdue(catalog) {
  return catalog.loans
    .map(({ member, due }) => ({ member, cents: Math.floor((Date.now() - due) / DAY) * CENTS_PER_DAY }))
    .filter(({ cents }) => cents > 0);
}

module.exports = { lend, overdue };
