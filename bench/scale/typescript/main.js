const ts = require('typescript');

const source = 'enum Color { Red, Green }\nexport const name = (color: Color): string => Color[color];';
console.log(ts.transpileModule(source, { compilerOptions: { target: ts.ScriptTarget.ES5 } }).outputText);
