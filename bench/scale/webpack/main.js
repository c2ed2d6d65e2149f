const webpack = require('webpack');

const compiler = webpack({ mode: 'production', entry: 'data:text/javascript,console.log(6 * 7)' });
compiler.hooks.shouldEmit.tap('keep-in-memory', () => false);
compiler.run((error, stats) => {
  if (error) throw error;
  console.log(stats.toJson().assets.map(({ name, size }) => `${name} ${size}`));
  compiler.close(() => console.log('closed'));
});
