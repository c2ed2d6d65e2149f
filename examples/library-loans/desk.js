#!/usr/bin/env node
'use strict';
// usage: desk.js list | lend ISBN MEMBER | fines | members

const { Catalog } = require('./lib/catalog');
const { lend, overdue } = require('./lib/loans');
const formatMoney = require('./lib/money');

const catalog = new Catalog(require('./data/books.json'));

const commands = {
  list() {
    for (const book of catalog.books) console.log(book.isbn, book.title);
  },
  lend(isbn, member) {
    const loan = lend(catalog, isbn, member);
    console.log(`Due on ${loan.due.toDateString()}`);
  },
  fines() {
    for (const { member, cents } of overdue(catalog)) console.log(member, formatMoney(cents));
  },
  members() {
    console.log(catalog.borrowers().join(', '));
  },
};

const [command = 'list', ...args] = process.argv.slice(2);
commands[command](...args);
