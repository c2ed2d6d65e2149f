//! The analyses that follow values: `null-origin` and `taint`.

use crate::sandbox::Sandbox;

/// Each finding's line must end in `// from N`, where N is the line of its origin, and no other line may.
fn assert_marked(program: &str, options: &str, arguments: &[&str]) {
    let sandbox = Sandbox::new(&[("main.js", program)]);
    let words = format!("run --format json --analysis {options} main.js --");
    let run = sandbox.pellucid(&Vec::from_iter(words.split(' ').chain(arguments.iter().copied())));
    assert_eq!((run.status, &*run.stderr), (Some(0), ""));
    let show = |it: &serde_json::Value| format!("{} from {}", it["line"], it["related"][0]["line"]);
    let found = Vec::from_iter(run.json()["findings"].as_array().unwrap().iter().map(show));
    let marks =
        (1..).zip(program.lines()).filter_map(|(number, line)| Some(format!("{number} {}", line.split_once("// ")?.1)));
    assert_eq!(found, Vec::from_iter(marks));
}

#[test]
fn a_null_is_traced_through_variables_fields_and_calls() {
    let program = "const attempt = (action) => { try { action(); } catch {} };
        const early = null;
        const late = null;
        const box = { first: early, second: late };
        const pass = (value) => value;
        attempt(() => pass(box.first).x); // from 2
        attempt(() => { const [, kept] = [0, 1]; { let inner = box.second; inner.x = kept; } }); // from 3
        function forgets() {}
        attempt(() => forgets()()); // from 8
        const typo = box.frist;
        attempt(() => typo.x); // from 10
        const found = /a/.exec('b');
        attempt(() => found[0]); // from 12
        function takes(options) {
            return options.x; // from 14
        }
        attempt(() => takes());
        const closure = () => { const mine = undefined; return () => mine; };
        attempt(() => closure()().x); // from 18
        early?.x; late?.(); attempt(() => null.x);";
    assert_marked(program, "null-origin", &[]);
}

#[test]
fn taint_follows_text_and_spares_what_only_looks_like_it() {
    let program = r"const { execSync } = require('node:child_process');
        const word = process.argv[2];
        execSync(`echo ${word.toUpperCase()}`); // from 2
        execSync('echo ' + 'hello');
        const same = 'hello'; execSync('echo ' + same);
        const job = { parts: ['echo', word] };
        execSync(job.parts.join(' ')); // from 2
        execSync('echo ' + word.length + encodeURIComponent(word + '!'));
        execSync(new Map([[word, 'echo safe']]).get(word));
        const quote = (text) => JSON.stringify(text);
        eval(quote(word)); // from 2
        new Function('return ' + quote(word)); // from 2
        Promise.resolve('echo ' + word).then((command) => execSync(command)); // from 2
        require('node:fs').existsSync(word);";
    assert_marked(program, "taint", &["hello"]);
}

#[test]
fn taint_takes_further_names() {
    let program = "const db = { query() {} }, escape = (text) => text.replace(/'/g, '');
        const receive = () => ({ user: { name: 'bo' } });
        const { user } = receive(), message = receive();
        db.query('select ' + message.user.name); // from 3
        db.query('select ' + escape(message.user.name));
        db.query('select ' + user.name); // from 3
        db.query('select 1');";
    assert_marked(program, "taint --source receive --sink db.query --sanitizer escape", &[]);
}

#[test]
fn a_request_taints_paths_and_code() {
    let program = "const http = require('node:http'), fs = require('node:fs'), path = require('node:path');
        const server = http.createServer((request, response) => {
            const name = new URL(request.url, 'http://localhost').searchParams.get('file');
            fs.readFileSync(path.join(__dirname, name)); // from 3
            fs.readFileSync(path.basename(name));
            let body = '';
            request.on('data', (chunk) => { body += chunk; });
            request.on('end', () => { eval(body); response.end(); server.close(); }); // from 7
        }).listen(0, '127.0.0.1', () => {
            const options = { host: '127.0.0.1', port: server.address().port, path: '/?file=main.js', method: 'POST', \
            agent: false };
            http.request(options, (response) => response.resume()).end('1 + 1');
        });";
    assert_marked(program, "taint", &[]);
}
