const http = require('http');
const Koa = require('koa');

const app = new Koa();
app.on('error', (error) => console.log('failed:', error.message));
app.use(async (ctx, next) => {
  await next();
  ctx.set('x-path', ctx.path);
});
app.use((ctx) => {
  if (ctx.path === '/old') return ctx.redirect('/notes');
  ctx.assert(ctx.path === '/notes', 404, 'no such page');
  ctx.cookies.set('seen', '1');
  ctx.body = { sort: ctx.query.sort, wants: ctx.accepts('json', 'html') };
});

const server = app.listen(0, '127.0.0.1', async () => {
  for (const path of ['/notes?sort=asc', '/old', '/missing']) console.log(path, await get(path));
  server.close();
});

function get(path) {
  return new Promise((resolve) => {
    http.get({ host: '127.0.0.1', port: server.address().port, path, agent: false }, (response) => {
      response.resume().on('end', () => resolve(response.statusCode));
    });
  });
}
