const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { pathToFileURL } = require('node:url');
const { chromium } = require('playwright-core');
const { layOut } = require('../../apps/report/web/layout');
const { folder, pellucid } = require('./folder');

const MARKUP = '</script><img src=x onerror="window.hit=1"><!--';
const FILES = {
  'main.js': `const bus = new (require('events'))();
const odd = { '${MARKUP}'() { require('kit').start(); } };
bus.on('ready', odd['${MARKUP}']);
function announce() { bus.emit('ready'); }
announce();
odd.itme.x; // ${MARKUP}
`,
  'node_modules/kit/index.js': 'function inner() {}\nexports.start = function start() { inner(); };',
};

async function show(t, command) {
  const root = folder(t, FILES);
  assert.equal(pellucid(root, command, '--format', 'html', '-o', 'report.html').stdout, '');
  const names = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable', 'chrome'];
  const executablePath = names.flatMap((name) => process.env.PATH.split(path.delimiter).map((dir) => path.join(dir, name))).find(fs.existsSync);
  const browser = await chromium.launch({ executablePath });
  const [page, trouble] = [await browser.newPage({ offline: true }), []];
  page.setDefaultTimeout(120_000);
  page.on('pageerror', (error) => trouble.push(error.message)).on('request', (request) => request.url().endsWith('report.html') || trouble.push(request.url()));
  t.after(async () => {
    const images = await page.locator('img').count();
    await browser.close();
    assert.deepEqual([trouble, images], [[], 0]);
  });
  await page.goto(pathToFileURL(path.join(root, 'report.html')).href);
  return page;
}

const node = (page, label) => page.locator('#drawing .node', { hasText: label });
const drawn = (page) => page.locator('#drawing').getAttribute('aria-label');

test('findings show in their source, which stays text', async (t) => {
  const page = await show(t, 'check');
  assert.equal(await page.locator('article mark').first().textContent(), 'itme');
  assert((await page.locator('article pre').first().textContent()).includes(`odd.itme.x; // ${MARKUP}`));
  await page.fill('#filter', 'no such rule');
  assert.equal(await page.locator('article').count(), 0);
});

test('the graph can be unfolded, searched and followed', async (t) => {
  const page = await show(t, 'graph');
  assert.match(await drawn(page), /kit/);
  assert.doesNotMatch(await drawn(page), /inner/);
  await page.getByLabel('kit', { exact: true }).click();
  assert.match(await drawn(page), /inner/);
  assert.equal(await node(page, 'inner').count(), 1);

  await page.fill('#search', 'announ');
  await page.click('#matches a');
  await page.locator('#callees a', { hasText: "[emit 'ready']" }).click();
  await page.locator('#details h3', { hasText: MARKUP }).waitFor();
  await page.locator('#callees a', { hasText: 'start' }).click();
  await page.locator('#callees a', { hasText: 'inner' }).waitFor();
  assert((await page.locator('#callers').textContent()).includes(MARKUP));
});

test('the drawing answers to the pointer', async (t) => {
  const page = await show(t, 'graph');
  const opacity = (label) => node(page, label).evaluate((shape) => getComputedStyle(shape).opacity);
  await node(page, 'kit').click();
  await node(page, 'inner').hover();
  assert.deepEqual([await opacity('inner'), await opacity('announce')], ['1', '0.12']);

  const boxes = () => Promise.all(['inner', 'announce'].map((label) => node(page, label).boundingBox()));
  const [inner, announce] = await boxes();
  await page.mouse.down();
  await page.mouse.move(inner.x + inner.width / 2, inner.y + inner.height / 2 + 100);
  await page.mouse.up();
  const [dragged, unmoved] = await boxes();
  assert.deepEqual([Math.round(dragged.y - inner.y), unmoved], [100, announce]);
  assert(await page.locator('#details').isHidden(), 'a drag is no click');

  await page.locator('#drawing').hover({ position: { x: 5, y: 5 } });
  await page.mouse.down();
  await page.locator('#drawing').hover({ position: { x: 5, y: 55 } });
  await page.mouse.up();
  assert.equal(Math.round((await boxes())[1].y - announce.y), 50);
  await page.locator('#drawing svg').dispatchEvent('wheel', { deltaY: 200 });
  assert((await boxes())[1].width < announce.width);

  await node(page, 'announce').click();
  await page.locator('#details h3', { hasText: 'announce' }).waitFor();
});

const areApart = (a, b) =>
  Math.abs(a.x - b.x) >= (a.width + b.width) / 2 || Math.abs(a.y - b.y) >= (a.height + b.height) / 2;

test('no layout lets nodes overlap, and callers lie to the left where there is no cycle', () => {
  let seed = 1;
  const below = (limit) => (seed = (seed * 48271) % 2147483647) % limit;
  for (let round = 0; round < 300; round++) {
    const [isAcyclic, isLarge] = [round % 2 === 0, round % 10 === 0];
    const boxes = Array.from({ length: 1 + below(25) }, () => ({ x: 0, y: 0, width: 30 + below(200), height: 24 + below(15) }));
    const links = Array.from({ length: isLarge ? 200 : below(40) }, () => {
      const ends = [below(boxes.length), below(boxes.length)];
      const [from, to] = (isAcyclic ? ends.toSorted((a, b) => a - b) : ends).map((index) => boxes[index]);
      return { from, to, bends: [] };
    });
    layOut(boxes, links, { width: 1e5, height: 1e5 });
    const all = [...boxes, ...links.flatMap(({ bends }) => bends)];
    assert(all.every((a) => all.every((b) => a === b || areApart(a, b))), `round ${round}`);
    if (isAcyclic && !isLarge) assert(links.every(({ from, to }) => from === to || from.x < to.x), `round ${round}`);
  }
});
