// An editor, as far as the tests and the benchmark of `pellucid lsp` need one.
const { spawn } = require('node:child_process');
const { EventEmitter, once } = require('node:events');
const path = require('node:path');
const { pathToFileURL } = require('node:url');
const { createProtocolConnection } = require('vscode-languageserver-protocol/node');

class Editor {
  /**
   * The latest of each file, by URI.
   * @type {Map<string, import('vscode-languageserver-protocol').PublishDiagnosticsParams>}
   */
  published = new Map();
  events = new EventEmitter();
  /** @type {Map<string, { version: number, text: string }>} */
  #documents = new Map();

  /** @param {string} pellucid @param {string} root */
  constructor(pellucid, root) {
    this.root = root;
    this.server = spawn(pellucid, ['lsp', '--stdio'], { stdio: ['pipe', 'pipe', 'inherit'] });
    this.connection = createProtocolConnection(this.server.stdout, this.server.stdin);
    this.connection.onNotification('window/showMessage', ({ message }) => void this.events.emit('message', message));
    this.connection.onNotification('textDocument/publishDiagnostics', (params) => {
      this.published.set(params.uri, params);
      this.events.emit('diagnostics');
    });
    this.connection.listen();
  }

  async start() {
    await this.connection.sendRequest('initialize', { processId: null, rootUri: this.uri('.'), capabilities: {} });
    await this.connection.sendNotification('initialized', {});
    return this;
  }

  /** Gives the exit status. */
  async stop() {
    const exit = once(this.server, 'exit');
    await this.connection.sendRequest('shutdown');
    await this.connection.sendNotification('exit');
    const [status] = await exit;
    this.connection.dispose();
    return status;
  }

  /** @param {string} file */
  uri(file) {
    return pathToFileURL(path.resolve(this.root, file)).href;
  }

  /** Opens the file if need be, and does not save it. @param {string} file @param {string} text */
  write(file, text) {
    const [uri, version] = [this.uri(file), (this.#documents.get(file)?.version ?? 0) + 1];
    this.#documents.set(file, { version, text });
    return version === 1
      ? this.connection.sendNotification('textDocument/didOpen', { textDocument: { uri, version, text, languageId: 'javascript' } })
      : this.connection.sendNotification('textDocument/didChange', { textDocument: { uri, version }, contentChanges: [{ text }] });
  }

  /** Waits for those of the file's latest version. @param {string} file */
  async diagnostics(file) {
    const [latest, version] = [this.published.get(this.uri(file)), this.#documents.get(file)?.version];
    if (latest && latest.version === version) return latest.diagnostics;
    return once(this.events, 'diagnostics').then(/** @returns {Promise<import('vscode-languageserver-protocol').Diagnostic[]>} */ () => this.diagnostics(file));
  }

  /**
   * The parameters for a place in an open file.
   * @param {string} file
   * @param {string} marked A part of its text, with `|` for the cursor.
   */
  at(file, marked) {
    const text = this.#documents.get(file)?.text ?? '';
    const start = text.lastIndexOf(marked.replace('|', ''));
    if (start < 0) throw new Error(`${file} has no ${marked}`);
    const lines = text.slice(0, start + marked.indexOf('|')).split(/\r\n?|\n/);
    return { textDocument: { uri: this.uri(file) }, position: { line: lines.length - 1, character: lines[lines.length - 1].length } };
  }

  /** @param {string} method @param {string} file @param {string} marked @param {object} more @returns {Promise<any>} */
  ask(method, file, marked, more = {}) {
    return this.connection.sendRequest(`textDocument/${method}`, { ...this.at(file, marked), ...more });
  }

  /**
   * Writes a text that has `|` for the cursor, and gives the labels that are offered there.
   * @param {string} file
   * @param {string} marked
   * @returns {Promise<string[]>}
   */
  async complete(file, marked) {
    await this.write(file, marked.replace('|', ''));
    const list = await this.ask('completion', file, marked);
    return list?.items.map((/** @type {{ label: string }} */ item) => item.label) ?? [];
  }
}

module.exports = { Editor };
