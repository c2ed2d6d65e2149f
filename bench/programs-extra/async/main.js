const async = require('async');

const double = (n, done) => setImmediate(done, null, n * 2);
async.auto({
  numbers: (done) => async.mapLimit([1, 2, 3], 2, double, done),
  large: ['numbers', ({ numbers }, done) => async.filter(numbers, (n, keep) => keep(null, n > 2), done)],
  sum: ['large', ({ large }, done) => async.reduce(large, 0, async (sum, n) => sum + n, done)],
}, (error, results) => {
  console.log(error, results);
  const queue = async.queue((task, done) => async.waterfall([async.constant(task), double, double], done), 2);
  queue.push([1, 2, 3], (_, result) => console.log(result));
  queue.drain(() => {
    let tries = 0;
    async.retry(3, (done) => done(++tries < 2 ? new Error('again') : null, tries), console.log);
  });
});
