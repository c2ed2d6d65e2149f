const postcss = require('postcss');

const toRem = {
  postcssPlugin: 'to-rem',
  Declaration(declaration) {
    declaration.value = declaration.value.replace(/(\d+)px/g, (_, pixels) => `${pixels / 16}rem`);
  },
  AtRule: { media: (rule) => rule.walkComments((comment) => comment.remove()) },
  OnceExit(root, { result }) {
    root.first.cloneAfter({ selector: 'button' }).append({ prop: 'border', value: '0' });
    root.last.warn(result, 'narrow screens only');
  },
};
const css = 'a, b { margin: 8px !important; color: red }\n@media (max-width: 30em) { /* small */ p { padding: 32px } }';
postcss([toRem]).process(css, { from: 'in.css', to: 'out.css', map: { inline: false } }).then((result) => {
  console.log(result.css, result.map.toJSON().mappings, result.warnings().map(String).length);
});
