// An analysis that has every callback and changes nothing.
const names = `invokeFunPre invokeFun literal forinObject declare getFieldPre getField putFieldPre putField read write _return _throw
  _with functionEnter functionExit scriptEnter scriptExit binaryPre binary unaryPre unary conditional endExpression statement
  template awaitPre awaitPost yieldPre yieldPost importModule instrumentCodePre instrumentCode`.split(/\s+/);
J$.analysis = Object.fromEntries(names.map((name) => [name, (/** @type {unknown[]} */ ..._all) => {}]));
