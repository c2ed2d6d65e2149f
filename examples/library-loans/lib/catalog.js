'use strict';

class Catalog {
  constructor({ books, loans }) {
    this.books = books;
    this.loans = loans.map((loan) => ({ ...loan, due: new Date(loan.due) }));
  }

  findByIsbn(isbn) {
    return this.books.find((book) => book.isbn === isbn);
  }

  borrowers() {
    return new Set(this.loans.map((loan) => loan.member));
  }
}

module.exports = { Catalog };
