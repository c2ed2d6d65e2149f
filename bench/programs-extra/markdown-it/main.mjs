import MarkdownIt from 'markdown-it';

const markdown = new MarkdownIt({ html: true, linkify: true, typographer: true });
markdown.use((md) => {
  md.renderer.rules.hr = () => '<hr class="thin">\n';
});
const page = [
  'Title', '=====', '', '"Quoted" *light*, ~~struck~~ &amp; <b>raw</b> text (c) at www.example.com.', '',
  '1. one', '2. ![two][picture]', '', '> `code`', '', '***', '', '| a | b |', '|:--|--:|', '| 1 | 2 |', '',
  '```js', 'let x', '```', '', '[picture]: /two.png "Two"',
].join('\n');
console.log(markdown.render(page));
