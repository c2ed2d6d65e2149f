// What browsers have or had, and the specifications leave out or say too vaguely.

/** `Interface.member`, and the interface that it really gives. */
const EXACT = {
  'Document.body': 'HTMLBodyElement',
  'Document.documentElement': 'HTMLHtmlElement',
};

/** The members of a window that are that very window. */
const SELF = ['window', 'self', 'frames'];

/** The interfaces on which any name may exist. */
const OPEN = new Set(['DOMStringMap', 'Storage', 'NamedNodeMap', 'PluginArray', 'MimeTypeArray', 'Plugin', 'HTMLObjectElement', 'HTMLEmbedElement']);

/** For each event, the further interfaces that it has. */
const EVENT_INTERFACES = { error: ['ErrorEvent'], input: ['Event'] };

/**
 * Names of Internet Explorer, old Gecko, Opera and WebKit, or of just one of today's browsers. Programs use them after
 * a test of some other feature.
 */
const LEGACY_NAMES = `ActiveXObject CollectGarbage Components FileSystemObserver InstallTrigger VBArray XDomainRequest attachEvent behavior boundingHeight boundingLeft
  boundingTop boundingWidth browserLanguage canHaveChildren canHaveHTML chrome clearAttributes clearImmediate clipboardData componentFromPoint controllers
  cpuClass createEventObject createPopup createShadowRoot createStyleSheet createTextRange createTouch currentStyle detachEvent doScroll documentMode execScript
  explicitOriginalTarget fileName filters fireEvent fromElement getBoxObjectFor getPreventDefault globalStorage hasLayout htmlText isTextEdit keyIdentifier
  layers layerX layerY matchesSelector memory mergeAttributes moveToElementText namespaces netscape openDatabase opera opr originalTarget parentWindow pasteHTML
  path pixelHeight pixelLeft pixelTop pixelWidth posLeft posTop propertyName rangeParent readyState registerElement releaseCapture removeNode responseBody
  runtimeStyle safari scopeName scrollIntoViewIfNeeded scrollMaxX scrollMaxY selection setCapture setImmediate showModalDialog sidebar sourceIndex standalone
  styleFloat styleSheet swapNode systemLanguage toElement toStaticHTML uniqueID userLanguage wheelDelta wheelDeltaX wheelDeltaY xml`.split(/\s+/);

const LEGACY_EVENTS = `DOMAttrModified DOMCharacterDataModified DOMMouseScroll DOMNodeInserted DOMNodeInsertedIntoDocument DOMNodeRemoved
  DOMNodeRemovedFromDocument DOMSubtreeModified beforecopy beforecut beforedeactivate beforepaste deactivate deviceready gesturechange gestureend
  gesturestart interest loseinterest mousewheel propertychange search`.split(/\s+/);

/** Elements that HTML no longer lists. */
const OBSOLETE_ELEMENTS = {
  center: 'HTMLElement', dir: 'HTMLDirectoryElement', font: 'HTMLFontElement', frame: 'HTMLFrameElement', frameset: 'HTMLFrameSetElement',
  marquee: 'HTMLMarqueeElement', param: 'HTMLParamElement', strike: 'HTMLElement', tt: 'HTMLElement',
};

module.exports = { EVENT_INTERFACES, EXACT, LEGACY_EVENTS, LEGACY_NAMES, OBSOLETE_ELEMENTS, OPEN, SELF };
