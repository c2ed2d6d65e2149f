const _ = require('underscore');

const people = [{ name: 'Ada', age: 36, tags: ['a', ['b']] }, { name: 'Lin', age: 24, tags: ['b'] }, { name: 'Bo', age: 36, tags: [] }];
_.mixin({ shout: (text) => text.toUpperCase() });
console.log(_.chain(people).sortBy('name').pluck('tags').flatten().uniq().value());
console.log(_.mapObject(_.groupBy(people, 'age'), (group) => group.length));
console.log(_.findWhere(people, { age: 24 }).name, _('quiet').shout(), _.isEqual(people, _.map(people, _.clone)));
console.log(_.template('<%- name %> is <%= age %>')(_.defaults({ name: '<Eve>' }, _.pick(people[0], 'age'))));
const square = _.memoize((n) => n * n);
console.log(_.reduce(_.range(5), (sum, n) => sum + square(n), 0), _.compose(square, _.partial(Math.max, 3))(2));
_.debounce(() => console.log(_.zip([1, 2], ['a', 'b'])), 1)();
