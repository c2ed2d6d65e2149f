//! Serves the page's folder on loopback, instruments its scripts, and takes the entries that the page posts.
//!
//! The first URL sets a cookie, and nothing is served without it. So no other site or user can read the folder.

use std::collections::HashSet;
use std::hash::{BuildHasher, RandomState};
use std::path::PathBuf;
use std::time::{Duration, Instant};
use std::{fs, io};

use pellucid_instrument::{AheadOfTime, Hooks, Recording, Selection, Service, page_recorder};
use pellucid_syntax::relative_path;
use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use tiny_http::{Header, Request, Response};

use super::Page;

const PREFIX: &str = "/__pellucid";

type Reply = Response<io::Cursor<Vec<u8>>>;

pub(super) struct Server<'p> {
    page: &'p Page,
    recording: &'p Recording,
    remark: fn(&str),
    http: tiny_http::Server,
    secret: String,
    root: PathBuf,
    selection: Selection,
    instrumenter: AheadOfTime,
    evaluator: Service,
    /// The URLs of frames, workers and their scripts, which have no recorder.
    unrecorded: HashSet<String>,
    pub loaded: Option<Instant>,
    pub active: Instant,
    pub is_left: bool,
}

impl<'p> Server<'p> {
    pub fn start(page: &'p Page, recording: &'p Recording, remark: fn(&str)) -> io::Result<Server<'p>> {
        let is_inside = page.file.starts_with(&page.patterns.root);
        Ok(Server {
            page,
            recording,
            remark,
            http: tiny_http::Server::http("127.0.0.1:0").map_err(io::Error::other)?,
            secret: format!("{:x}{:x}", RandomState::new().hash_one(0), RandomState::new().hash_one(1)),
            root: if is_inside {
                page.patterns.root.clone()
            } else {
                page.file.parent().unwrap_or(&page.file).to_owned()
            },
            selection: Selection::new(page.patterns.clone()).map_err(io::Error::other)?,
            instrumenter: AheadOfTime::new(Hooks::empty(), Some(recording.clone())),
            evaluator: Service::new(Some(recording.clone())),
            unrecorded: HashSet::new(),
            loaded: None,
            active: Instant::now(),
            is_left: false,
        })
    }

    pub fn first_url(&self) -> String {
        format!("http://{}{PREFIX}/{}", self.http.server_addr(), self.secret)
    }

    /// Whether a request has come in that time.
    pub fn serve_for(&mut self, timeout: Duration) -> io::Result<bool> {
        let Some(mut request) = self.http.recv_timeout(timeout)? else { return Ok(false) };
        let reply = self.reply(&mut request).unwrap_or_else(|_| Response::from_string("").with_status_code(404));
        // The browser may have lost interest.
        _ = request.respond(with(reply, "Cache-Control", "no-store"));
        self.active = Instant::now();
        Ok(true)
    }

    fn reply(&mut self, request: &mut Request) -> io::Result<Reply> {
        let cookie = format!("pellucid={}", self.secret);
        let path = request.url().split('?').next().unwrap_or_default().to_owned();
        let service = path.strip_prefix(PREFIX).and_then(|rest| rest.strip_prefix('/'));
        if service == Some(&self.secret) {
            let name = relative_path(&self.page.file, &self.root);
            let url: String =
                name.split('/').map(|part| format!("/{}", utf8_percent_encode(part, NON_ALPHANUMERIC))).collect();
            let reply = with(
                Response::from_string("").with_status_code(302),
                "Location",
                &url.replace("%2E", ".").replace("%2D", "-"),
            );
            return Ok(with(reply, "Set-Cookie", &format!("{cookie}; Path=/; HttpOnly; SameSite=Lax")));
        }
        if !header(request, "Cookie").split("; ").any(|given| given == cookie) {
            return Ok(Response::from_string("").with_status_code(403));
        }
        match service {
            Some("recorder.js") => {
                let settings = serde_json::json!({ "prefix": PREFIX, "patterns": self.page.patterns });
                Ok(with(
                    Response::from_string(page_recorder(&settings.to_string())),
                    "Content-Type",
                    "text/javascript; charset=utf-8",
                ))
            }
            Some("instrument") => {
                Ok(Response::from_data(self.evaluator.answer(&io::read_to_string(request.as_reader())?)?))
            }
            Some(name @ ("entries" | "end")) => {
                crate::launch::take_entries(&mut io::BufReader::new(request.as_reader()), self.recording);
                self.is_left |= name == "end";
                Ok(Response::from_string(""))
            }
            _ => self.file(request, &path),
        }
    }

    fn file(&mut self, request: &Request, path: &str) -> io::Result<Reply> {
        let name = percent_decode_str(path.trim_start_matches('/')).decode_utf8_lossy();
        let file = self.root.join(&*name).canonicalize()?;
        // A link may lead out of the folder, as packages do.
        if name.split(['/', '\\']).any(|part| part == "..") || !file.is_file() {
            return Err(io::ErrorKind::NotFound.into());
        }
        let (destination, referrer) = (header(request, "Sec-Fetch-Dest"), header(request, "Referer"));
        let is_recorded = matches!(destination, "document" | "script") && !self.unrecorded.contains(referrer);
        if !is_recorded
            && matches!(destination, "script" | "iframe" | "frame" | "worker" | "sharedworker" | "serviceworker")
        {
            self.unrecorded.insert(format!("http://{}{}", self.http.server_addr(), request.url()));
        }
        let kind = mime_guess::from_path(&file).first_or_octet_stream();
        match is_recorded.then(|| self.instrumented(&file, destination == "document")).flatten() {
            Some(text) => Ok(with(Response::from_string(text), "Content-Type", &format!("{kind}; charset=utf-8"))),
            None => Ok(with(Response::from_data(fs::read(&file)?), "Content-Type", kind.as_ref())),
        }
    }

    fn instrumented(&mut self, file: &std::path::Path, is_page: bool) -> Option<String> {
        let (name, is_selected) = (file.to_string_lossy(), self.selection.has(file));
        let source = pellucid_workspace::read_source(file).ok()?;
        if is_page {
            // One trace holds one page, so the next one is left blank.
            let is_first = self.loaded.is_none();
            self.loaded.get_or_insert_with(Instant::now);
            let recorder = format!("{PREFIX}/recorder.js");
            return Some(if is_first {
                self.instrumenter.page(&name, source.text(), &recorder, is_selected)
            } else {
                String::new()
            });
        }
        let made = is_selected.then(|| self.instrumenter.file(&name, source.text(), false))?;
        made.inspect_err(|cause| (self.remark)(&format!("remark: {name} is not instrumented: {cause}"))).ok()
    }
}

fn header<'r>(request: &'r Request, name: &'static str) -> &'r str {
    request.headers().iter().find(|header| header.field.equiv(name)).map_or("", |header| header.value.as_str())
}

fn with(mut reply: Reply, name: &str, value: &str) -> Reply {
    if let Ok(header) = Header::from_bytes(name, value) {
        reply.add_header(header);
    }
    reply
}
