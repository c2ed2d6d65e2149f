const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { pathToFileURL } = require('node:url');
const { chromium } = require('playwright-core');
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
  assert(await page.locator('#drawing canvas').count() > 0);

  await page.fill('#search', 'announ');
  await page.click('#matches a');
  await page.locator('#callees a', { hasText: "[emit 'ready']" }).click();
  await page.locator('#details h3', { hasText: MARKUP }).waitFor();
  await page.locator('#callees a', { hasText: 'start' }).click();
  await page.locator('#callees a', { hasText: 'inner' }).waitFor();
  assert((await page.locator('#callers').textContent()).includes(MARKUP));
});
