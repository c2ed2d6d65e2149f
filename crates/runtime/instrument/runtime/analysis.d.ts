// The interface between Pellucid and a dynamic analysis. It is that of Jalangi2, with more callbacks.

/** What a callback returns: nothing, or all the fields of `T`. */
type Answer<T> = T | void;
type Result = Answer<{ result: unknown }>;
type Thrown = { exception: unknown } | undefined;

/** Each callback is optional. `iid` names a site of the script `J$.sid`. */
export interface Analysis {
  /** `functionIid` and `functionSid` are where `f` is defined, if that is instrumented code. */
  invokeFunPre?(iid: number, f: any, base: any, args: any[], isConstructor: boolean, isMethod: boolean, functionIid?: number, functionSid?: number): Answer<{ f: unknown; base: unknown; args: unknown[]; skip: boolean }>;
  /** Not called if `f` throws. */
  invokeFun?(iid: number, f: any, base: any, args: any[], result: any, isConstructor: boolean, isMethod: boolean, functionIid?: number, functionSid?: number): Result;
  literal?(iid: number, val: any, hasGetterSetter: boolean): Result;
  forinObject?(iid: number, val: any): Result;
  declare?(iid: number, name: string, val: any, isArgument: boolean, argumentIndex: number, isCatchParam: boolean): Result;
  getFieldPre?(iid: number, base: any, offset: any, isComputed: boolean, isOpAssign: boolean, isMethodCall: boolean): Answer<{ base: unknown; offset: unknown; skip: boolean }>;
  getField?(iid: number, base: any, offset: any, val: any, isComputed: boolean, isOpAssign: boolean, isMethodCall: boolean): Result;
  putFieldPre?(iid: number, base: any, offset: any, val: any, isComputed: boolean, isOpAssign: boolean): Answer<{ base: unknown; offset: unknown; val: unknown; skip: boolean }>;
  /** The result is the value of the expression. What was stored stays. */
  putField?(iid: number, base: any, offset: any, val: any, isComputed: boolean, isOpAssign: boolean): Result;
  read?(iid: number, name: string, val: any, isGlobal: boolean, isScriptLocal: boolean): Result;
  /** Before the store. `lhs` is the old value, and the result is what gets stored. */
  write?(iid: number, name: string, val: any, lhs: any, isGlobal: boolean, isScriptLocal: boolean): Result;
  _return?(iid: number, val: any): Result;
  _throw?(iid: number, val: any): Result;
  _with?(iid: number, val: any): Result;
  functionEnter?(iid: number, f: any, dis: any, args: ArrayLike<any>): void;
  functionExit?(iid: number, returnVal: any, wrappedExceptionVal: Thrown): Answer<{ returnVal: unknown; wrappedExceptionVal: Thrown; isBacktrack: boolean }>;
  scriptEnter?(iid: number, instrumentedFileName: string, originalFileName: string): void;
  scriptExit?(iid: number, wrappedExceptionVal: Thrown): Answer<{ wrappedExceptionVal: Thrown; isBacktrack: boolean }>;
  binaryPre?(iid: number, op: string, left: any, right: any, isOpAssign: boolean, isSwitchCaseComparison: boolean, isComputed: boolean): Answer<{ op: string; left: unknown; right: unknown; skip: boolean }>;
  binary?(iid: number, op: string, left: any, right: any, result: any, isOpAssign: boolean, isSwitchCaseComparison: boolean, isComputed: boolean): Result;
  unaryPre?(iid: number, op: string, left: any): Answer<{ op: string; left: unknown; skip: boolean }>;
  unary?(iid: number, op: string, left: any, result: any): Result;
  /** The result picks the branch. */
  conditional?(iid: number, result: any): Result;
  instrumentCodePre?(iid: number, code: string, isDirect: boolean): Answer<{ code: string; skip: boolean }>;
  instrumentCode?(iid: number, newCode: string, newAst: undefined, isDirect: boolean): Result;
  /** After an expression statement, the value of a declaration, or the test or update of a statement. */
  endExpression?(iid: number): void;
  endExecution?(): void;
  /** The program starts when `start` is called. */
  onReady?(start: () => void): void;

  // Jalangi2 has none of the rest.

  /** Before a statement, other than a block or the declaration of a function. */
  statement?(iid: number): void;
  /** After a template without a tag. */
  template?(iid: number, substitutions: any[], result: string): Result;
  awaitPre?(iid: number, awaited: any): Result;
  /** Not called if the `await` throws. */
  awaitPost?(iid: number, awaited: any, result: any): Result;
  yieldPre?(iid: number, yielded: any): Result;
  yieldPost?(iid: number, yielded: any, received: any): Result;
  /** For a declaration, this comes when the importing module starts. */
  importModule?(iid: number, specifier: any, isDynamic: boolean): void;
}

export type Shadow = Record<PropertyKey, any>;

export interface ShadowMemory {
  getShadowObjectOfObject(val: unknown): Shadow | undefined;
  /** `false` for a primitive. */
  getShadowObject(obj: unknown, prop: PropertyKey, isGetField: boolean): { owner: Shadow | undefined; isProperty: boolean } | false;
  getShadowFrame(name: string): Shadow;
  getFrame(name: string): object;
  getIDFromShadowObjectOrFrame(shadow: Shadow): number | undefined;
  getActualObjectOrFunctionFromShadowObjectOrFrame(shadow: Shadow): unknown;
}

declare global {
  var J$: {
    /** Each assignment adds an analysis. */
    analysis: Analysis | undefined;
    /** The script whose event is being reported. */
    readonly sid: number;
    readonly smap: Record<number, any>;
    readonly smemory: ShadowMemory;
    /** Makes an analysis that gets and gives annotated values. Its answers change shadows, and nothing else. */
    withShadows(analysis: Analysis): Analysis;
    AnnotatedValue: new (actual: unknown, shadow: unknown) => { actual: any; shadow: any };
    /** Both take any value, annotated or not. */
    actualOf(value: unknown): any;
    shadowOf(value: unknown): any;
    /** From `--param KEY:VALUE`. */
    initParams: Record<string, string>;
    getGlobalIID(iid: number): string;
    /** `(file:line:column:endLine:endColumn)`. */
    iidToLocation(sidOrGlobalIid: number | string, iid?: number): string;
    log(text: unknown): void;
    Constants: {
      isBrowser: boolean;
      SPECIAL_PROP: string;
      HOP(object: object, key: PropertyKey): boolean;
      hasGetterSetter(object: unknown, key: PropertyKey, isGetter: boolean): boolean;
    };
    Config: { MAX_BUF_SIZE: number };
  };
}
